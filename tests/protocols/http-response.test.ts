import assert from "node:assert/strict";
import * as fc from "fast-check";
import { DecodeError, latin1Bytes, latin1Text } from "../../src/protocols/bytes.ts";
import { MAX_HEAD_BYTES, ResponseParser } from "../../src/protocols/http/response.ts";
import { SEEDED } from "../support/basics.ts";

/** Feeds `wire` in pieces of `size`, and then closes the connection. */
function parse(wire, size = Infinity, maxBodyBytes = 100) {
  const parser = new ResponseParser({ maxBodyBytes });
  let response;
  for (let at = 0; at < wire.length; at += size) response = parser.push(latin1Bytes(wire.slice(at, at + size)));
  const needsClose = !response;
  response ??= parser.end();
  return response && { ...response, body: latin1Text(response.body), reusable: parser.reusable, needsClose };
}

const OK = "HTTP/1.1 200 OK\r\n", CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const HELLO = "Content-Length: 5\r\n\r\nhello";

for (
  const [name, wire, differences] of [
    ["a length", OK + HELLO],
    ["a length said twice", `${OK}content-length:5\r\n${HELLO}`],
    ["a length of 0", `${OK}Content-Length: 0\r\n\r\n`, { body: "" }],
    ["chunks, extensions and trailers", `${CHUNKED}2;a=b\r\nhe\r\n03 \r\nllo\r\n0\r\nX: y\r\n\r\n`],
    ["chunks and a length", `${OK}Content-Length: 1\r\nTransfer-Encoding: Chunked\r\n\r\n5\r\nhello\r\n0\r\n\r\n`, {
      reusable: false,
    }],
    ["no length", `${OK}\r\nhello`, { reusable: false, needsClose: true }],
    ["bare line feeds", "HTTP/1.1 200\nTransfer-Encoding: chunked\n\n5\nhello\n0\n\n"],
    ["1xx before it", `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nConnection: close\r\n\r\n${OK}${HELLO}`],
    ["an empty line before it", `\r\n${OK}${HELLO}`],
    ["a line that is no header", `${OK}oops\r\n${HELLO}`],
    ["HTTP/1.0", `HTTP/1.0 200 OK\r\n${HELLO}`, { reusable: false }],
    ["HTTP/1.0 and keep-alive", `HTTP/1.0 200 OK\r\nConnection: Keep-Alive\r\n${HELLO}`],
    ["Connection: close", `${OK}Connection: TE\r\nConnection: Close\r\n${HELLO}`, { reusable: false }],
    ["bytes after its end", `${OK}${HELLO}!`, { reusable: false }],
    ["status 204", "HTTP/1.1 204 No Content\r\n\r\n", { status: 204, body: "" }],
    ["status 304", "HTTP/1.1 304 Not Modified\r\nContent-Length: 5\r\n\r\n", { status: 304, body: "" }],
  ]
) {
  Deno.test(`a response with ${name} reads the same whole and byte by byte`, () => {
    for (const size of [1, 2, 7, Infinity]) {
      const { headers: _, headerLines: _all, ...rest } = parse(wire, size);
      assert.deepEqual(rest, { status: 200, body: "hello", reusable: true, needsClose: false, ...differences });
    }
  });
}

Deno.test("headers are unfolded, and read as UTF-8 or else Latin-1", () => {
  const { headers } = parse(`${OK}A: 1\r\n\t2\r\nB:  \xc3\xa4 \r\nC: \xe4\r\na: again\r\n more\r\n\r\n`, 1);
  assert.deepEqual(Object.fromEntries(headers), { a: "1 2", b: "ä", c: "ä" });
});

Deno.test("a response that is cut short is never taken for whole", () => {
  for (const wire of [OK + HELLO, `${CHUNKED}5\r\nhello\r\n0\r\n\r\n`]) {
    for (let length = 0; length < wire.length; length++) assert.equal(parse(wire.slice(0, length)), undefined);
  }
});

Deno.test("what is malformed or too large is refused, with the cause", () => {
  for (
    const [wire, message] of [
      ["220 mail ready\r\n", /"220 mail ready" is not an HTTP\/1 status line/],
      [`${OK}Content-Length: -1\r\n\r\n`, /not a Content-Length/],
      [`${OK}Content-Length: 55\r\n${HELLO}`, /not a Content-Length/],
      [`${OK}Transfer-Encoding: gzip, chunked\r\n\r\n`, /transfer coding/],
      [`${CHUNKED}xyz\r\n`, /not a chunk size/],
      [`${CHUNKED}1\r\nab\r\n`, /longer than it says/],
      [`${OK}Content-Length: 101\r\n\r\n`, /body is over the limit of 100/],
      [`${OK}\r\n${"x".repeat(101)}`, /body is over the limit/],
      [CHUNKED + "1\r\nx\r\n".repeat(101), /body is over the limit/],
      [OK + "x".repeat(MAX_HEAD_BYTES + 1), /line of the response is over the limit/],
      [OK + "A: b\r\n".repeat(11_000), /head is over the limit/],
      ["HTTP/1.1 100 Continue\r\n\r\n".repeat(3000), /head is over the limit/],
      [`${CHUNKED}0\r\n${"A: b\r\n".repeat(11_000)}`, /head is over the limit/],
    ]
  ) assert.throws(() => parse(wire, 1000), { name: DecodeError.name, message });
});

Deno.test("any chunks, cut anywhere, give their bytes back", async () => {
  const chunks = fc.array(fc.uint8Array({ minLength: 1, maxLength: 40 }).map(latin1Text));
  const property = fc.property(chunks, fc.integer({ min: 1, max: 50 }), (pieces, size) => {
    const wire = CHUNKED + [...pieces, ""].map((piece) => `${piece.length.toString(16)}\r\n${piece}\r\n`).join("");
    assert.equal(parse(wire, size, 10_000).body, pieces.join(""));
  });
  await fc.assert(property, SEEDED);
});
