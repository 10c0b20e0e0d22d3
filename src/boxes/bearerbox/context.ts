// What the parts of the bearerbox share.
import type { CoreConfig } from "../../config/groups/core.ts";
import type { Log } from "../../io/log.ts";
import type { Edit, Store } from "../../store/store.ts";
import type { Links } from "./links.ts";
import type { MessageLog } from "./message-log.ts";
import type { NumberLists } from "./number-lists.ts";
import type { Peers } from "./peers.ts";
import type { Recorder } from "./recorder.ts";
import type { GatewayState } from "./state.ts";

export interface Context {
  readonly core: CoreConfig;
  readonly log: Log;
  readonly messages: MessageLog;
  readonly recorder: Recorder;
  readonly store: Store;
  readonly state: GatewayState;
  readonly links: Links;
  readonly peers: Peers;
  readonly lists: NumberLists;
}

/** Whether the edits are now on disk. The store has logged why not. */
export function tryCommit(store: Store, edits: readonly Edit[]): Promise<boolean> {
  return store.commit(edits).then(() => true, () => false);
}
