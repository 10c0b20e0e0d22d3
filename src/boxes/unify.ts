// `unified-prefix`: one way of writing each number.

/** Each rule is the unified prefix (`-` for none), then the prefixes that it replaces. */
export function unify(number: string, rules: readonly (readonly string[])[] | undefined): string {
  if (!rules) return number;
  for (const [unified, ...others] of rules) {
    if (unified !== "-" && number.startsWith(unified)) return number;
    const found = others.find((prefix) => number.startsWith(prefix));
    if (found) return (unified === "-" ? "" : unified) + number.slice(found.length);
  }
  return number;
}
