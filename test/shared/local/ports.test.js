import { onTestFinished } from 'vitest';
import { FolderStore } from '../../../shared/local/output/folder-store.ts';
import { Database } from '../../../shared/local/state/database.ts';
import { sqliteDecisions } from '../../../shared/local/state/sqlite-decisions.ts';
import { SqliteLedger } from '../../../shared/local/state/sqlite-ledger.ts';
import { SqliteMappings } from '../../../shared/local/state/sqlite-mappings.ts';
import { sqliteStateLedger } from '../../../shared/local/state/sqlite-state-ledger.ts';
import { describePorts } from '../../support/port-contract.js';
import { workspace } from '../../support/workspace.js';

describePorts('a folder and SQLite', () => {
  const space = workspace();
  const database = new Database(space.path('state.sqlite'));
  onTestFinished(() => database.close());
  return {
    release: new FolderStore(space.path('out'), space.path('staging')),
    mappings: new SqliteMappings(database, 'default'),
    ledger: new SqliteLedger(database, { project: 'default', output: space.path('out'), layout: 'uid' }),
    queries: sqliteStateLedger(database, 'default'),
    decisions: sqliteDecisions(database, 'default'),
    otherDecisions: sqliteDecisions(database, 'other'),
    otherLedger: new SqliteLedger(database, { project: 'other', output: space.path('other'), layout: 'uid' }),
  };
});
