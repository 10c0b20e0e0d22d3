// The commands that change something. Their answers are Kannel's, since scripts read them.
import type { Config } from "../../../config/config.ts";
import { describeError } from "../../../io/log.ts";
import type { Query } from "../../../protocols/url-encoding.ts";
import type { Queue } from "../../../store/store.ts";
import type { Context } from "../context.ts";
import type { Mode } from "../state.ts";

/** What only the process can do. */
export interface Controls {
  /** Reads the configuration file again. Throws if it is wrong. */
  readConfig(): Config;
  /** Applies the file to the running boxes. Rejects, with nothing changed, if it is wrong. */
  reload(): Promise<void>;
  /** Ends the gateway, for good or to start it again. Asking again cuts the draining short. */
  end(reason: "shutdown" | "restart"): void;
}

interface Asking {
  context: Context;
  controls: Controls;
  query: Query;
}

type Command = (asking: Asking) => string | Promise<string>;

export const COMMANDS: Record<string, Command> = {
  "log-level": ({ context: { log, links }, query }) => {
    const level = query.text("level") ?? "";
    if (!/^[0-5]$/.test(level)) return "New level not given";
    for (const each of [log, ...links.all.map((link) => link.log)]) each.setFileLevel(Number(level));
    return `log-level set to ${level}`;
  },

  "shutdown": ({ controls }) => {
    controls.end("shutdown");
    return "Bringing system down";
  },
  "suspend": changeMode("suspended", "Kannel suspended"),
  "isolate": changeMode("isolated", "Kannel isolated from message providers"),
  "resume": changeMode("running", "Running resumed"),

  "restart": explainingFailure("Could not restart", ({ controls }) => {
    // A gateway that runs is better than one that cannot start.
    controls.readConfig();
    controls.end("restart");
    return "Restarting.....";
  }),
  "graceful-restart": explainingFailure("Could not restart", async ({ controls }) => {
    await controls.reload();
    return "Restarting gracefully.....";
  }),

  "flush-dlr": async ({ context: { state, store } }) => {
    if (state.mode !== "suspended") return "Suspend Kannel before trying to flush DLR queue";
    await store.pending.expire(0);
    return "DLR queue flushed";
  },

  "stop-smsc": changeLink("shut down", "shut down", (id, { context }) => context.links.stop(id)),
  "start-smsc": changeLink(
    "re-start",
    "re-started",
    (id, { context, controls }) => context.links.start(id, controls.readConfig()),
  ),
  "add-smsc": changeLink("add", "added", (id, { context, controls }) => context.links.add(id, controls.readConfig())),
  "remove-smsc": changeLink("remove", "removed", (id, { context }) => context.links.remove(id)),

  "reload-lists": explainingFailure("Could not re-load lists", async ({ context }) => {
    await context.lists.load();
    return "Black/white lists re-loaded";
  }),

  "remove-message": async ({ context, query }) => {
    const id = query.text("id")?.toLowerCase();
    if (!id) return "Message id not given";
    if (id.length !== 36) return "Message id should be 36 characters long";
    const { outgoing, inbound } = context.store;
    const removed = await removeFrom(context, outgoing, id) || await removeFrom(context, inbound, id);
    return removed ? `Message id \`${id}' removed` : `Could not remove message id \`${id}'`;
  },
};

function changeMode(mode: Mode, answer: string): Command {
  return ({ context: { state } }) => {
    if (state.mode === mode) return `Already ${mode}`;
    state.change(mode);
    return answer;
  };
}

function changeLink(
  verb: string,
  done: string,
  change: (adminId: string, asking: Asking) => Promise<boolean>,
): Command {
  return (asking) => {
    const id = asking.query.text("smsc"), failure = `Could not ${verb} smsc-id \`${id}'`;
    if (!id) return "SMSC id not given";
    return explainingFailure(failure, async () => await change(id, asking) ? `SMSC \`${id}' ${done}` : failure)(asking);
  };
}

function explainingFailure(failure: string, command: Command): Command {
  return async (asking) => {
    try {
      return await command(asking);
    } catch (error) {
      const answer = `${failure}: ${describeError(error)}`;
      asking.context.log.error(answer);
      return answer;
    }
  };
}

/** False if there is no such message, or it is being sent this moment. */
async function removeFrom<Item>({ store, recorder }: Context, queue: Queue<Item>, id: string): Promise<boolean> {
  const job = await queue.find(id);
  if (!job || !await queue.claim(job)) return false;
  await store.record([queue.remove(job), recorder.ended({ id }, "cancelled", "by remove-message")]);
  return true;
}
