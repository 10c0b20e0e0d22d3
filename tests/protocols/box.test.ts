import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ackOfDelivery, deliveryOfAck } from "../../src/boxes/link/acks.ts";
import { decodeBoxFrame, encodeBoxFrame } from "../../src/protocols/box.ts";
import { DecodeError } from "../../src/protocols/bytes.ts";
import { SEEDED } from "../support/basics.ts";

const word = fc.string({ unit: "grapheme", minLength: 1 }),
  time = fc.integer({ min: 1, max: 2 ** 31 - 1 }).map((s) => s * 1000);
const message = fc.record({
  kind: fc.constantFrom("outgoing", "incoming"),
  id: fc.uuid(),
  time,
  from: word,
  to: word,
  body: fc.record({ coding: fc.constantFrom("gsm", "ucs2"), text: word }, { noNullPrototype: true }),
  smscId: word,
  service: word,
  account: word,
  boxId: word,
  binfo: word,
  metaData: word,
  dlrUrl: word,
  mclass: fc.nat(3),
  mwi: fc.nat(7),
  pid: fc.nat(255),
  priority: fc.nat(3),
  dlrMask: fc.nat(31),
  altDcs: fc.boolean(),
  rpi: fc.boolean(),
  compress: fc.boolean(),
  validUntil: time,
  deferredUntil: time,
}, { requiredKeys: ["kind", "id", "time", "from", "to", "body"], noNullPrototype: true });

Deno.test("a message crosses the box protocol unchanged", async () => {
  await fc.assert(
    fc.property(message, fc.nat(100), (message, failures) => {
      const frame = { type: "sms", message, failures };
      assert.deepEqual(decodeBoxFrame(encodeBoxFrame(frame)), frame);
    }),
    SEEDED,
  );
});

Deno.test("a frame that is cut short gives a decode error", async () => {
  await fc.assert(
    fc.property(message, fc.nat(), (message, cut) => {
      const bytes = encodeBoxFrame({ type: "sms", message });
      assert.throws(() => decodeBoxFrame(bytes.subarray(0, cut % bytes.length)), DecodeError);
    }),
    SEEDED,
  );
});

Deno.test("each delivery result crosses as an ack", () => {
  const done = [{ givenUp: false, note: undefined }, { givenUp: true, note: "é answered 404" }];
  const others = [{ status: "busy" }, { status: "retry", afterMs: 1500, note: "refused" }];
  for (const result of [...done.map((fields) => ({ status: "done", ...fields })), ...others]) {
    assert.deepEqual(deliveryOfAck(decodeBoxFrame(encodeBoxFrame(ackOfDelivery(crypto.randomUUID(), result)))), result);
  }
});
