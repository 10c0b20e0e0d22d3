import assert from "node:assert/strict";
import { HttpError } from "../../src/io/http/client.ts";
import { utf8Bytes, utf8Text } from "../../src/protocols/bytes.ts";
import { freePort, until } from "../support/basics.ts";
import { httpClient, nodeServer } from "../support/web.ts";

const basic = (text) => `Basic ${btoa(text)}`;

function failsWith(request, message, temporary) {
  return assert.rejects(request, (error) => {
    assert.ok(error instanceof HttpError);
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /secret/);
    assert.equal(error.temporary, temporary);
    return true;
  });
}

/** Answers `/STATUS?LOCATION` with that redirect. */
function redirect({ url }, response) {
  const [, status, location] = /^\/(3\d\d)\?(.*)/.exec(url) ?? [];
  response.writeHead(Number(status ?? 200), location ? { location } : {}).end();
}

Deno.test("requests at once to Deno.serve each get their own response, on few connections", async () => {
  const ports = new Set();
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request, info) => {
    ports.add(info.remoteAddr.port);
    const body = await request.bytes();
    return new Response(body.length % 2 ? body : ReadableStream.from([body]), { status: 202, headers: { "X-A": "b" } });
  });
  using client = httpClient();
  const url = `http://localhost:${server.addr.port}`;
  await Promise.all(Array.from({ length: 8 }, async (_, worker) => {
    for (let i = 0; i < 15; i++) {
      const text = `${worker}ä${i}`.repeat(i * 1001);
      const { status, headers, body } = await client.request({ url, method: "POST", body: utf8Bytes(text) });
      assert.deepEqual([status, headers.get("x-a"), utf8Text(body)], [202, "b", text]);
    }
  }));
  assert.ok(ports.size <= 8);
});

Deno.test("the target goes as written, but for what would break the request line", async () => {
  using server = await nodeServer();
  using client = httpClient();
  for (
    const [written, sent = written] of [
      ["/a/../b//%2f%zz?x='{|}'&y=%00+"],
      ["", "/"],
      ["?a=b@c/d", "/?a=b@c/d"],
      ["/a b\r\nX: y?ä😀", "/a%20b%0D%0AX:%20y?%C3%A4%F0%9F%98%80"],
    ]
  ) {
    await client.request({ url: server.url + written });
    assert.equal(server.requests.at(-1).url, sent);
  }
});

Deno.test("a header value stays one header, and the URL gives the credentials", async () => {
  using server = await nodeServer();
  using client = httpClient();
  const host = `127.0.0.1:${server.port}`;
  const headers = { "X-Text": "ä\r\nX-Forged: 1", "user-agent": "Mine", "Content-Length": "99" };
  await client.request({ url: `HTTP://me:p@s+s%2F@${host}/`, method: "POST", headers });
  assert.deepEqual({ ...server.requests[0].headers }, {
    host,
    "connection": "keep-alive",
    "authorization": basic("me:p@s+s/"),
    "x-text": "\xc3\xa4  X-Forged: 1",
    "user-agent": "Mine",
    "content-length": "0",
  });
  await failsWith(client.request({ url: server.url, headers: { "A\r\nB": "c" } }), /name of a header/, false);
});

Deno.test("a malformed URL is final, a refused connection is not, and neither shows a password", async () => {
  using client = httpClient();
  for (
    const url of ["", "ftp://me:secret@localhost/", "http://", "http://me:secret/x@localhost/", "http://local\thost"]
  ) {
    await failsWith(client.request({ url }), /the URL/, false);
  }
  const port = freePort();
  const request = client.request({ url: `http://me:secret@127.0.0.1:${port}/?password=secret` });
  await failsWith(request, new RegExp(`127.0.0.1:${port}.*refused`), true);
});

Deno.test("an idle connection is closed after a while, and replaced if the server closes it", async () => {
  using server = await nodeServer();
  server.server.keepAliveTimeout = 0;
  using client = httpClient({ idleMs: 100 });
  await client.request({ url: server.url });
  await until(() => !server.sockets.size);
  await client.request({ url: server.url });
  server.dropAll();
  assert.equal((await client.request({ url: server.url })).status, 200);
  assert.equal(new Set(server.requests.map((request) => request.fromPort)).size, 3);
});

Deno.test("a request is repeated once, and only if a reused connection died before any response", async () => {
  const answer = (_, response) => response.end("ok"), drop = ({ socket }) => socket.destroy();
  const half = ({ socket }) => socket.end("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf");
  const script = [drop, answer, drop, answer, drop, drop, answer, half];
  using server = await nodeServer((request, response) => script.shift()(request, response));
  using client = httpClient();
  const call = () => client.request({ url: server.url });
  await failsWith(call(), /with no response/, true);
  await call();
  await call();
  await failsWith(call(), /with no response/, true);
  await call();
  await failsWith(call(), /in the middle of the response/, true);
  assert.equal(server.requests.length, 8);
});

Deno.test("a body may last until the connection closes, within the limit", async () => {
  using server = await nodeServer(({ socket }) => socket.end("HTTP/1.0 200 OK\n\nto the end"));
  using client = httpClient();
  assert.equal(utf8Text((await client.request({ url: server.url })).body), "to the end");
  await failsWith(client.request({ url: server.url, maxResponseBytes: 9 }), /over the limit of 9 bytes/, false);
});

Deno.test("a silent server is left at the timeout or the signal, and not asked again", async () => {
  using server = await nodeServer(({ url }, response) => url === "/quick" && response.end());
  using client = httpClient(), hasty = httpClient({ timeoutMs: 100 });
  await failsWith(client.request({ url: server.url, signal: AbortSignal.abort() }), /cancelled/, true);
  await client.request({ url: `${server.url}/quick` });
  const stopping = new AbortController();
  const failure = failsWith(client.request({ url: server.url, signal: stopping.signal }), /cancelled/, true);
  await until(() => server.requests.length === 2);
  stopping.abort();
  await failure;
  await until(() => !server.sockets.size);
  assert.equal(server.requests.length, 2);
  await failsWith(hasty.request({ url: server.url }), /no response within 0.1 s/, true);
});

Deno.test("a redirect keeps method and body, wherever its Location is relative to", async () => {
  using server = await nodeServer(redirect);
  using client = httpClient();
  for (
    const [status, location] of [
      [301, `${server.url}/new?a`],
      [302, "/new?a#part"],
      [303, "x/../new?a"],
      [307, `//127.0.0.1:${server.port}/new?a`],
      [308, "new?a"],
    ]
  ) {
    await client.request({ url: `${server.url}/${status}?${location}`, method: "POST", body: utf8Bytes("text") });
    const { method, url, body } = server.requests.at(-1);
    assert.deepEqual([method, url, body], ["POST", "/new?a", "text"]);
  }
});

Deno.test("five redirects are followed, and only to http or https", async () => {
  using server = await nodeServer(redirect);
  using client = httpClient();
  assert.equal((await client.request({ url: server.url + "/302?".repeat(5) + "/end" })).status, 200);
  assert.equal((await client.request({ url: server.url + "/302?".repeat(6) + "/end" })).status, 302);
  await failsWith(client.request({ url: `${server.url}/302?file:///tmp/x` }), /redirect cannot be followed/, false);
});

Deno.test("credentials follow a redirect only within their origin", async () => {
  using home = await nodeServer(redirect), away = await nodeServer();
  using client = httpClient();
  const path = `/302?${home.url}/302?${away.url}/`;
  await client.request({ url: home.url.replace("//", "//me:secret@") + path });
  await client.request({ url: home.url + path, headers: { Authorization: "Bearer x", Cookie: "c", "X-A": "b" } });
  const seen = home.requests.map(({ headers }) => headers.authorization);
  assert.deepEqual(seen, [basic("me:secret"), basic("me:secret"), "Bearer x", "Bearer x"]);
  assert.deepEqual(away.requests.map(({ headers }) => [headers.authorization, headers.cookie, headers["x-a"]]), [
    [undefined, undefined, undefined],
    [undefined, undefined, "b"],
  ]);
});

Deno.test("requests that overlap each have their own time, and the client's signal cancels them all", async () => {
  using server = await nodeServer(({ url }, response) => url === "/quick" && response.end());
  const ending = new AbortController(), ask = (client) => client.request({ url: server.url });
  using hasty = httpClient({ timeoutMs: 300 }), patient = httpClient({ signal: ending.signal });
  const first = failsWith(ask(hasty), /no response/, true);
  await until(() => server.requests.length === 1);
  const began = performance.now();
  await Promise.all([first, failsWith(ask(hasty), /no response/, true), hasty.request({ url: `${server.url}/quick` })]);
  assert.ok(performance.now() - began >= 300);

  const cancelled = [1, 2].map(() => failsWith(ask(patient), /cancelled/, true));
  await until(() => server.requests.length === 5);
  ending.abort();
  await Promise.all([...cancelled, failsWith(ask(patient), /cancelled/, true)]);
  await failsWith(ask(patient), /cancelled/, true);
});
