import type { Ledger } from '../../release/ports.ts';
import type { Database } from './database.ts';

/** One project's tombstones, which all its outputs share. */
export function sqliteWithdrawals(database: Database, project: string): Pick<Ledger, 'markWithdrawn' | 'isWithdrawn'> {
  const has = (mark: string) => database.get('SELECT 1 FROM withdrawals WHERE project = ? AND mark = ?', project, mark);
  return {
    async markWithdrawn(marks) {
      for (const mark of marks) database.run('INSERT OR IGNORE INTO withdrawals VALUES (?, ?)', project, mark);
    },
    isWithdrawn: async (marks) => marks.some(has),
  };
}

export const withdrawnMarks = (database: Database, project: string): string[] =>
  database.all<{ mark: string }>('SELECT mark FROM withdrawals WHERE project = ?', project).map(({ mark }) => mark);
