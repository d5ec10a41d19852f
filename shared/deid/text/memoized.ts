const MOST_TEXTS = 4096;
const LONGEST_TEXT = 256;

/** Remembers what a function makes of short texts, since a series repeats the same few in every instance. */
export function memoized<T extends string | object | null>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let result = known.get(text);
    if (result !== undefined) return result;
    result = compute(text);
    if (known.size >= MOST_TEXTS) known.clear();
    if (text.length <= LONGEST_TEXT) known.set(text, result);
    return result;
  };
}
