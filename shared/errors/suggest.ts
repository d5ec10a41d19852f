function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

const bare = (word: string) => word.toLowerCase().replace(/[^a-z0-9]/g, '');

/** ` Did you mean X?` for the closest choice; empty where none is close. */
export function suggest(word: string, choices: Iterable<string>): string {
  const typed = bare(word).slice(0, 80);
  let best: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const choice of choices) {
    const candidate = bare(choice);
    const distance = Math.abs(candidate.length - typed.length) < least ? editDistance(typed, candidate) : least;
    if (distance < least) [best, least] = [choice, distance];
  }
  return best ? ` Did you mean ${best}?` : '';
}
