import { expect, test } from 'vitest';
import { ctFile } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

test.each(['a', 'z'])('releases the copy %s in the run that finds its rival overwritten', async (copy) => {
  const space = workspace();
  await space.write('in/m', ctFile());
  await space.run({});
  await space.write(`in/${copy}`, ctFile());
  expect(await space.run({})).toMatchObject({ released: 1, skipped: 1 });
  await space.write('in/m', ctFile({ InstanceNumber: 2 }));
  expect(await space.run({})).toMatchObject({ released: 2, skipped: 0, groups: [] });
  expect(JSON.parse(space.outputs('series.json')[0]).instances).toHaveLength(2);
});
