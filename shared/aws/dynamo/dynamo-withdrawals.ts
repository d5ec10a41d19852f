import { once } from '../batching.ts';
import type { Table } from './table.ts';
import { keyOf } from './table-keys.ts';

/** One project's tombstones. Answers are remembered until `lookAgain`, so a batch pays for them once. */
export function dynamoWithdrawals(table: Table, project: string) {
  const keyFor = (mark: string) => keyOf(['withdrawn', project, mark]);
  let answers = once<boolean>();
  const lookAgain = () => {
    answers = once();
  };
  const has = (mark: string) => answers(mark, async () => (await table.get(keyFor(mark))) !== undefined);
  return {
    lookAgain,
    async markWithdrawn(marks: readonly string[]): Promise<void> {
      for (const mark of marks) await table.put(keyFor(mark), {});
      lookAgain();
    },
    isWithdrawn: async (marks: readonly string[]) => (await Promise.all(marks.map(has))).includes(true),
  };
}
