/** The most items, and the most bytes of them, at a time. */
export interface Bound {
  readonly count: number;
  readonly bytes: number;
}

/**
 * Works on items in order, as many at once as fit in `bound`. It always waits for all that it started,
 * since Lambda would freeze what still runs, and then rejects with the first error.
 */
export async function overlap<Item>(
  items: Iterable<Item>,
  bound: Bound | number,
  work: (item: Item) => Promise<void>,
  sizeOf: (item: Item) => number = () => 0,
): Promise<void> {
  const limit = typeof bound === 'number' ? { count: bound, bytes: 0 } : bound;
  const running = new Set<Promise<void>>();
  const errors: unknown[] = [];
  let bytes = 0;
  for (const item of items) {
    const size = sizeOf(item);
    while (running.size >= limit.count || (running.size > 0 && bytes + size > limit.bytes)) await Promise.race(running);
    bytes += size;
    const task: Promise<void> = work(item)
      .catch((error) => void errors.push(error))
      .finally(() => {
        bytes -= size;
        running.delete(task);
      });
    running.add(task);
  }
  await Promise.all(running);
  if (errors.length > 0) throw errors[0];
}

/** Starts up to `ahead` pieces of work at once, and yields how each ended in the order in which they began. */
export async function* inOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  ahead: number,
  start: (item: Item) => Promise<Result>,
): AsyncGenerator<[Item, PromiseSettledResult<Result>]> {
  const running: Promise<[Item, PromiseSettledResult<Result>]>[] = [];
  for await (const item of items) {
    running.push(
      start(item).then(
        (value) => [item, { status: 'fulfilled', value }],
        (reason) => [item, { status: 'rejected', reason }],
      ),
    );
    const oldest = running.length >= ahead ? running.shift() : undefined;
    if (oldest) yield oldest;
  }
  yield* running;
}
