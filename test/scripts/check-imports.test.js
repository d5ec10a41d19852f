import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/workspace.js';

async function check(files) {
  const space = workspace();
  for (const [file, code] of Object.entries(files)) await space.write(file, code);
  const script = join(import.meta.dirname, '../../scripts/check-imports.ts');
  return spawnSync(process.execPath, [script], { cwd: space.path(), encoding: 'utf8' });
}

test.each([
  ['shared/deid/a.ts', "import { b } from '../dicom/b.ts';", 0],
  ['shared/dicom/a.ts', "import type { B } from '../deid/b.ts';", 1],
  ['shared/deid/a.ts', "await import('../pixels/b.ts');", 1],
  ['shared/engine/a.ts', "import type { B } from '../release/b.ts';", 1],
  ['shared/config/a.ts', "import { b } from '../redaction/b.ts';", 1],
  ['shared/api/a.ts', "import { b } from '../local/b.ts';", 0],
  ['review/a.ts', "import { b } from '../cli/b.ts';", 1],
  ['cli/a.ts', "await import('../shared/local/state/database.ts');", 1],
  ['cli/a.ts', "await import('../shared/local/project/open-state.ts');", 0],
  ['shared/aws/operations/a.ts', "import { keyOf } from '../dynamo/table-keys.ts';", 1],
  ['shared/aws/operations/a.ts', "import { GetCommand } from '@aws-sdk/lib-dynamodb';", 1],
  ['shared/aws/operations/a.ts', "runtime.table('ledger').scan('');", 1],
  ['shared/local/operations/a.ts', "rows('SELECT id FROM inputs');", 1],
  ['shared/local/state/a.ts', "rows('SELECT id FROM inputs');", 0],
  ['shared/new/a.ts', '', 1],
  ['cli/a.ts', "import { S3 } from '@aws-sdk/client-s3';", 1],
  ['shared/api/a.ts', "/**\n * import { Stack } from 'aws-cdk-lib';\n */", 0],
])('%s with %s exits %i', async (file, code, status) => {
  expect((await check({ [file]: code })).status).toBe(status);
});

test('two ways to one file are no circle, but a way back is, even for a type', async () => {
  const files = {
    'cli/a.ts': "import './b.ts'; import './c.ts';",
    'cli/b.ts': "import './c.ts';",
    'cli/c.ts': '',
  };
  expect((await check(files)).status).toBe(0);
  const { status, stdout } = await check({ ...files, 'cli/c.ts': "import type { B } from './b.ts';" });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^A circle: (cli\/b\.ts > cli\/c\.ts > cli\/b\.ts|cli\/c\.ts > cli\/b\.ts > cli\/c\.ts)$/m);
});
