import { expect, it } from 'vitest';
import { folderCuration } from '../../shared/local/operations/folder-curation.ts';
import { folderView } from '../../shared/local/operations/folder-view.ts';
import { ctFile } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

it('takes the project from the output, where the state has several', async () => {
  const space = workspace();
  await space.write('in/1.dcm', ctFile());
  for (const project of ['first', 'second']) await space.run({ project }, { output: space.path(project) });
  const view = folderView(space.path('second'), space.path('state'));
  expect(view.project).toBe('second');
  expect(await view.subjectIds()).toEqual([]);
  expect(await folderCuration(space.path('state'), view.project).decisions()).toEqual([]);
});
