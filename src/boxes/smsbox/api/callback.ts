// A JSON callback as it travels in a message's `dlrUrl`: `webhook:MESSAGE-ID:USERNAME:URL`, with the user name
// percent-encoded. The smsbox keeps no state, and a table of pending reports has no other column for it. It is stored,
// so the form must stay readable. sendsms cannot make one, as it admits only http and https URLs.
import { urlDecodeText } from "../../../protocols/url-encoding.ts";

export interface Callback {
  messageId: string;
  username: string;
  url: string;
}

export function writeCallback({ messageId, username, url }: Callback): string {
  return `webhook:${messageId}:${encodeURIComponent(username)}:${url}`;
}

/** Undefined for an ordinary `dlr-url`. */
export function readCallback(dlrUrl: string): Callback | undefined {
  const match = /^webhook:([^:]+):([^:]*):(.+)$/.exec(dlrUrl);
  return match ? { messageId: match[1], username: urlDecodeText(match[2]), url: match[3] } : undefined;
}
