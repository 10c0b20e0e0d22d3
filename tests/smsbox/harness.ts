// An smsbox between a pretended bearerbox and an application on loopback.
import { startSmsbox } from "../../src/boxes/smsbox/smsbox.ts";
import { parseConfig } from "../../src/config/load.ts";
import { newIdentity } from "../../src/protocols/sms/message.ts";
import { freePort } from "../support/basics.ts";
import { recordingLog } from "../support/session.ts";

export const user = (lines = "", name = "u") =>
  `group = sendsms-user\nusername = ${name}\npassword = sesame\n${lines}\n\n`;
export const service = (lines) => `group = sms-service\n${lines}\n\n`;

export const plain = (body, headers = {}, status = 200) =>
  new Response(body, { status, headers: { "content-type": "text/plain", ...headers } });

/** For `await using`. It records `requests`, and answers with `answer(request)`. */
export function application() {
  const closing = Promise.withResolvers();
  const app = { requests: [], answer: () => plain("ok"), hang: () => closing.promise.then(() => plain("late")) };
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { method, headers, url } = request;
    const seen = { method, headers, target: url.slice(app.url.length), body: await request.bytes() };
    app.requests.push(seen);
    return app.answer(seen);
  });
  app.url = `http://127.0.0.1:${server.addr.port}`;
  app[Symbol.asyncDispose] = () => (closing.resolve(), server.shutdown());
  return app;
}

/** For `await using`. `submitted` has what the bearerbox was given, which answers with `accept(message)`. */
export async function smsbox(groups, { lines = "", core = "", port = freePort(), tryHttp } = {}) {
  const { config } = parseConfig(
    `group = core\nadmin-port = 1\nadmin-password = a\n${core}\n\n` +
      `group = smsbox\nsendsms-port = ${port}\nsendsms-interface = 127.0.0.1\n${lines}\n\n${groups}`,
  );
  const it = { port, log: recordingLog(), submitted: [], accept: () => "accepted", closed: false, dismissals: [] };
  it.order = ({ messages }) => (it.submitted.push(...messages), Promise.resolve({ status: "taken" }));
  const openLink = (box) => {
    it.box = box;
    return {
      submit: (message) => (it.submitted.push(message), Promise.resolve(it.accept(message))),
      desk: { order: (order) => it.order(order) },
      close: () => Promise.resolve(void (it.closed = true)),
    };
  };
  const { stop } = await startSmsbox({
    config,
    log: it.log,
    openLink,
    tryHttp,
    onDismissed: (why) => it.dismissals.push(why),
  });

  /** Gives the answer, and the messages that the request caused. */
  async function request(target, init) {
    const before = it.submitted.length, response = await fetch(`http://127.0.0.1:${port}${target}`, init);
    const ids = response.headers.get("x-kannel-message-id")?.split(",");
    return {
      answer: `${response.status} ${await response.text()}`,
      sent: it.submitted.slice(before),
      ...ids && { ids },
    };
  }
  const deliver = (fields, failures = 0) =>
    it.box.deliver(
      { kind: "incoming", ...newIdentity(), from: "15550001", to: "4444", smscId: "op", ...fields },
      failures,
    );

  return Object.assign(it, {
    stop,
    request,
    deliver,
    send: (query, name = "u") => request(`/cgi-bin/sendsms?username=${name}&password=sesame&${query}`),
    post: (headers, body) => request("/cgi-bin/sendsms", { method: "POST", headers, body }),
    /** Delivers a text or a body, and gives the replies. */
    async receive(content, fields = {}) {
      const before = it.submitted.length;
      const { status } = await deliver({ body: typeof content === "string" ? gsm(content) : content, ...fields });
      if (status !== "done") throw new Error(`the message came back as ${status}`);
      return it.submitted.slice(before);
    },
    replyTo: async (content, fields) => (await it.receive(content, fields)).map(({ body }) => body.text).join("|"),
    logged: (pattern) => it.log.lines.some((line) => pattern.test(line)),
    [Symbol.asyncDispose]: stop,
  });
}

export const gsm = (text) => ({ coding: "gsm", text });
export const ucs2 = (text) => ({ coding: "ucs2", text });

/** Bodies with data in hex, for comparing. */
export const bodies = (messages) => messages.map(({ body }) => body.coding === "binary" ? body.data.toHex() : body);
