import assert from "node:assert/strict";
import { MAX_FETCHES } from "../../src/boxes/wapbox/fetches.ts";
import { parseConfig } from "../../src/config/load.ts";
import { until } from "../support/basics.ts";
import { nodeServer } from "../support/web.ts";
import { gateway, WMLC } from "./harness.ts";

Deno.test("the web server gets the headers that Kannel sends", async () => {
  using it = await gateway();
  const own = [["Accept", WMLC], ["accept", "text/plain"], ["Accept-Charset", "iso-8859-1"], ["User-Agent", "P/1"]];
  await it.ask("/a", own, { session: { id: 7 }, maxReplyBytes: 1400 });
  const { via, "x-wap-gateway": product, ...rest } = it.seen().headers;
  assert.match(product, /^Kannel\//);
  assert.equal(via, `WAP/1.1 ${Deno.hostname()} (${product})`);
  assert.deepEqual(rest, {
    "host": `127.0.0.1:${it.site.port}`,
    "connection": "keep-alive",
    "accept": `${WMLC}, text/plain, text/vnd.wap.wml`,
    "accept-charset": "iso-8859-1, utf-8",
    "user-agent": "P/1",
    "x-wap-network-client-ip": "10.0.0.1",
    "x-wap-client-sdu-size": "1400",
    "x-wap-session-id": "7",
  });
});

Deno.test("headers of one hop go no further, and the others keep their bytes", async () => {
  using it = await gateway();
  const bytes = "\xc3\x85\xc3\xa0";
  it.serves("text/plain", Uint8Array.of(1), 302, {
    connection: "x-hop",
    "x-hop": "1",
    location: "/b",
    x: [bytes, "2"],
  });
  const hops = { "Connection": "X-Mine", "X-Mine": "1", "TE": "x", "Proxy-Authorization": "x", "Upgrade": "x" };
  const reply = await it.ask("/a", { ...hops, "X-Name": bytes, "X-WAP.TOD": "0" });
  assert.deepEqual(Object.keys(hops).map((name) => it.seen().headers[name.toLowerCase()]).join(""), "keep-alive");
  assert.equal(it.seen().headers["x-name"], bytes);
  assert.deepEqual([reply.status, it.site.requests.length], [302, 1]);
  assert.deepEqual(["location", "x", "x-hop", "connection", "transfer-encoding"].map(reply.all), [
    ["/b"],
    [bytes, "2"],
    [],
    [],
    [],
  ]);
  assert.ok(Date.parse(reply.all("x-wap.tod")[0]) > 0);
});

Deno.test("no URL, header or method splits a request", async () => {
  using it = await gateway();
  const headers = [["A", "1\r\nB: 2\u010aC: 3"], ["D\r\nE", "1"], ["Host", "x"], ["Content-Length", "9"]];
  await it.ask("/a b\r\nF: 1\xe4#part", headers);
  const { url, headers: { a, b, c, e, f, host } } = it.seen();
  assert.deepEqual([url, a, b ?? c ?? e ?? f], ["/a%20b%0D%0AF:%201%E4", "1  B: 2 C: 3", undefined]);
  assert.equal(`http://${host}`, it.site.url);
  for (const method of ["GET / HTTP/1.1\r\n", "CONNECT", "TRACE"]) {
    assert.equal((await it.ask("/", {}, { method })).status, 501);
  }
  for (const url of ["file:///a", `ftp://127.0.0.1:${it.site.port}/`, "", "http://"]) {
    assert.equal((await it.ask(url)).status, 502);
  }
  assert.equal((await it.ask("/" + "a".repeat(9000))).status, 414);
  assert.equal(it.site.requests.length, 1);
});

Deno.test("the other methods are passed on, and HEAD and 304 have no body", async () => {
  using it = await gateway();
  for (const method of ["PUT", "DELETE", "OPTIONS"]) {
    await it.ask("/", {}, { method, body: Uint8Array.of(0x41) });
    assert.deepEqual([it.seen().method, it.seen().body], [method, "A"]);
  }
  it.serves("image/gif", "12345", 200, { "content-length": 5 });
  const head = await it.ask("/", {}, { method: "HEAD" });
  assert.deepEqual([head.status, head.contentType, head.all("content-length"), head.text], [
    200,
    "image/gif",
    ["5"],
    "",
  ]);
  it.serves("text/vnd.wap.wml", "", 304);
  const same = await it.ask("/", { Accept: WMLC });
  assert.deepEqual([same.status, same.contentType, same.all("content-length")], [304, WMLC, []]);
});

Deno.test("URLs are rewritten by the first rule that matches", async () => {
  using it = await gateway(`device-home = SITE/home/
    map-url = "http://a/* SITE/a/*"
    map-url-0 = "http://b/* SITE/b"
    map-url-1 = "http://c SITE/c"
    map-url-2 = "http://d/* SITE/unused"
    map-url-max = 1

    group = wap-url-map
    url = http://*
    map-url = SITE/rest/*`);
  const cases = {
    "device:HOME?x": "/home/?x",
    "HTTP://A/B?c": "/a/B?c",
    "http://b/x": "/b",
    "http://c/": "/c",
    "http://c/x": "/rest/c/x",
    "http://d/": "/rest/d/",
  };
  for (const [asked, fetched] of Object.entries(cases)) {
    await it.ask(asked);
    assert.equal(it.seen().url, fetched);
  }
});

Deno.test("the gateway's own ports are reached only where a rule spells them out", async () => {
  const rules = `map-url = "http://open/* SITE/open/*"\nmap-url-0 = "http://loose* http://127.0.0.1*"`;
  for (const key of ["admin-password = a\nadmin-port", "smsbox-port", "wapbox-port"]) {
    using it = await gateway(rules, `${key} = PORT`);
    const { port } = it.site;
    for (const url of ["/", `http://localhost:0${port}/`, `http://loose:${port}/`, "http://open/%2e./status"]) {
      assert.equal((await it.ask(url)).status, 403, url);
    }
    assert.equal(it.site.requests.length, 0);
    assert.equal((await it.ask("http://open/a")).status, 200);
  }
  const link =
    "smsc\nsmsc = http\nsystem-type = kannel\nsmsc-username = u\nsmsc-password = p\nsend-url = http://a/\nport";
  for (const key of ["smsbox\nsendsms-port", "ppg\ntrusted-pi = true\nppg-port", link]) {
    using it = await gateway(`\ngroup = ${key} = PORT`);
    assert.equal((await it.ask("/")).status, 403, key);
  }
});

Deno.test("a slow site takes half of the fetches at most, and an abort frees one", async () => {
  using it = await gateway();
  using slow = await nodeServer(() => {});
  const aborts = [],
    from = (n) => ({ phone: { address: `10.1.0.${n % 200}`, port: 1 }, onAbort: (f) => aborts.push(f) });
  const hanging = Array.from({ length: MAX_FETCHES / 2 }, (_, n) => it.ask(slow.url, {}, from(n)));
  assert.equal((await it.ask(slow.url)).status, 503);
  assert.equal((await it.ask("/")).status, 200);
  aborts.forEach((abort) => abort());
  await Promise.all(hanging);
  await until(() => slow.sockets.size === 0);
  it.ask(`${slow.url}/again`);
  await until(() => slow.requests.at(-1)?.url === "/again");
});

Deno.test("http-timeout and http-interface-name have their effect", async () => {
  using it = await gateway("http-interface-name = 127.0.0.9");
  it.answer = (request, response) => response.end(request.socket.remoteAddress);
  assert.equal((await it.ask("/")).text, "127.0.0.9");
  using hasty = await gateway("http-timeout = 0.05");
  hasty.answer = () => {};
  assert.equal((await hasty.ask("/")).status, 502);
});

Deno.test("the access log has Kannel's form, and no log has a password", async () => {
  using it = await gateway();
  it.numbers["10.0.0.1"] = "15550001";
  it.serves("text/plain; charset=utf-8", "hello", 200, { server: "S/1" });
  const url = it.site.url.replace("//", "//me:sesame@") + "/a?pw=sesame";
  await it.ask(url, { "User-Agent": "P/1" });
  await it.ask(url, { Accept: WMLC });
  assert.equal(
    it.accesses[0],
    `10.0.0.1 15550001 GET <${it.site.url}/a> (text/plain, charset='utf-8') 5 200 <P/1> <S/1>`,
  );
  assert.doesNotMatch([...it.accesses, ...it.log.lines].join(), /sesame/);
});

Deno.test("a wtls group is told that it has no effect", () => {
  const { warnings } = parseConfig("group = core\n\ngroup = wtls\ncertificate-file = a.pem\n");
  assert.match(warnings.join(), /WTLS is not supported/);
});
