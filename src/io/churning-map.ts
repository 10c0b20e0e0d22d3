// A Map for entries that come and go with each message.
//
// V8 replaces a Map's table as entries are deleted, and each discarded table points to the next. Once one of them has
// grown old, the whole chain is kept until a full collection, with every message that passed through it. Moving to a
// new Map now and then cuts the chain.

const FEWEST_DELETIONS = 64;

export class ChurningMap<Key, Value> {
  #map = new Map<Key, Value>();
  #deletions = 0;

  get size(): number {
    return this.#map.size;
  }

  /** The key that has been there longest. */
  get oldest(): Key | undefined {
    return this.#map.keys().next().value;
  }

  has(key: Key): boolean {
    return this.#map.has(key);
  }

  get(key: Key): Value | undefined {
    return this.#map.get(key);
  }

  set(key: Key, value: Value): void {
    this.#map.set(key, value);
  }

  delete(key: Key): boolean {
    if (!this.#map.delete(key)) return false;
    if (++this.#deletions > Math.max(FEWEST_DELETIONS, 2 * this.#map.size)) this.#renew();
    return true;
  }

  /** A copy, oldest first. */
  keys(): Key[] {
    return [...this.#map.keys()];
  }

  #renew(): void {
    const renewed = new Map<Key, Value>();
    this.#map.forEach((value, key) => renewed.set(key, value));
    this.#map = renewed;
    this.#deletions = 0;
  }
}

export class ChurningSet<Member> extends ChurningMap<Member, true> {
  add(member: Member): void {
    this.set(member, true);
  }
}
