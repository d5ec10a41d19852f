import { Database } from '../shared/local/state/database.ts';
import { existingDatabase } from '../shared/local/state/existing-state.ts';
import { requireWritableFolder } from '../shared/local/paths/path-checks.ts';
import { SqliteMappings } from '../shared/local/state/sqlite-mappings.ts';
import { StateFolder } from '../shared/local/state/state-folder.ts';
import { ConfigError } from '../shared/errors/config-error.ts';
import { loadConfig } from '../shared/config/load-config.ts';
import type { MappingStore } from '../shared/release/ports.ts';
import { type CloudFlags, wantsCloud, withDeployment } from './flags/cloud.ts';
import type { ConfigFlags } from './flags/flags.ts';

export type StoreFlags = ConfigFlags & CloudFlags;

/** Reading needs no key and creates nothing. `preview` takes a state that does not exist yet for an empty one. */
type Access = 'read' | 'preview' | 'write';

/** The output folders of every project that has run with this state. */
export function knownReleases(state: string): string[] {
  const database = existingDatabase(state);
  const rows = database?.all<{ output: string }>('SELECT output FROM releases') ?? [];
  database?.close();
  return rows.map(({ output }) => output);
}

/** Opens one project's mapping table, in the door that the flags name. */
export async function withMappingStore(
  flags: StoreFlags,
  access: Access,
  work: (store: MappingStore, project: string) => Promise<void>,
): Promise<void> {
  const { project } = await loadConfig(flags.config, { project: flags.project });
  if (wantsCloud(flags)) {
    return withDeployment(flags, async (deployment) => {
      const { dynamoMappings } = await import('../shared/aws/dynamo/dynamo-mappings.ts');
      const name = deployment.project((flags.project ?? flags.config) === undefined ? undefined : project);
      await work(dynamoMappings(deployment.table('MappingTable'), name), name);
    });
  }
  if (access === 'write') requireWritableFolder(flags.state, 'The state');
  const state = access === 'write' ? new StateFolder(flags.state, { exclusive: true }) : undefined;
  const database =
    state?.database ?? existingDatabase(flags.state) ?? (access === 'preview' ? new Database(':memory:') : undefined);
  if (!database) throw new ConfigError(`${flags.state} holds no mappings. Give --state, --stack or --local.`);
  try {
    await work(new SqliteMappings(database, project), project);
  } finally {
    (state ?? database).close();
  }
}
