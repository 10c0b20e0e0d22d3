import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ChurningMap } from "../../src/io/churning-map.ts";
import { SEEDED } from "../support/basics.ts";

Deno.test("a ChurningMap has what a Map would, in the same order, across its renewals", () => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(8)), { minLength: 600, maxLength: 600 });
  fc.assert(
    fc.property(steps, (steps) => {
      const ours = new ChurningMap(), plain = new Map();
      for (const [index, [adds, key]] of steps.entries()) {
        if (adds) { for (const map of [ours, plain]) map.set(key, index); }
        else assert.equal(ours.delete(key), plain.delete(key));
      }
      assert.deepEqual(ours.keys().map((key) => [key, ours.get(key)]), [...plain]);
      assert.deepEqual([ours.size, ours.oldest], [plain.size, [...plain.keys()][0]]);
    }),
    SEEDED,
  );
});
