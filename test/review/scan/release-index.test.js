import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('lists values while garbage is collected', () => {
  const program = `
    import { ReleaseIndex } from '${new URL('../../../review/scan/release-index.ts', import.meta.url)}';
    const index = new ReleaseIndex();
    for (const value of 'cabc') index.addValue({ attribute: 'StudyID', value, count: 1, level: 0, why: '' });
    for (const { value, count } of index.valuesOf('StudyID')) {
      gc();
      await new Promise(setImmediate);
      process.stdout.write(value + count);
    }`;
  const result = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', program], {
    encoding: 'utf8',
  });
  expect(result).toMatchObject({ status: 0, stdout: 'a1b1c2' });
});
