import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../shared/config/load-config.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { workspace } from '../support/workspace.js';
import { fixturesOf, VERSIONS } from './site.js';

describe.each(VERSIONS)('settings of %s', (version) => {
  const fixtures = fixturesOf(version);

  it('mean what they did, and so do those that were left out', async () => {
    expect(await fixtures.settings()).toMatchObject(fixtures.json('settings.json'));
  });
});

describe("a later release's settings", () => {
  const REFUSAL = /^[^\n]*version: the format has version 99, but this dicom-airlock reads up to \d+\. Upgrade it\.$/;

  it('are refused for their version, not for the settings that are new in it', async () => {
    const { write, path } = workspace();
    await write('new.yaml', 'version: 99\nfaces: remove\n');
    await expect(loadConfig(path('new.yaml'))).rejects.toThrow(REFUSAL);
    await expect(loadConfig(undefined, {}, [path('new.yaml')])).rejects.toThrow(REFUSAL);
    expect(() => parseConfig({ version: 99, faces: 'remove' })).toThrow(REFUSAL);
  });

  it('do not pass under the version of a rule file', async () => {
    const { write, path } = workspace();
    await write('new.yaml', 'version: 99\n');
    await write('rules.yaml', 'version: 1\n');
    await expect(loadConfig(path('new.yaml'), {}, [path('rules.yaml')])).rejects.toThrow(REFUSAL);
  });
});
