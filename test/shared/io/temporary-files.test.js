import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DraftFile, ScratchFile, writeWhole } from '../../../shared/io/temporary-files.ts';
import { workspace } from '../../support/workspace.js';

function emptyFolder() {
  const { path } = workspace();
  return (...names) => path('in', ...names);
}

describe('a scratch file', () => {
  it('has no name, and takes bytes in any order', async () => {
    const path = emptyFolder();
    const file = new ScratchFile(path());
    onTestFinished(() => file.close());
    file.write(Buffer.from('cd'), 2);
    file.write(Buffer.from('ab'), 0);
    file.write(Buffer.from('e'));
    expect(String(await file.read(0, file.size))).toBe('abcde');
    expect(readdirSync(path())).toEqual([]);
  });

  it('never reads the file that gets its descriptor after it is closed', async () => {
    const path = emptyFolder();
    const closed = new ScratchFile(path());
    closed.close();
    const next = new ScratchFile(path());
    onTestFinished(() => next.close());
    next.write(Buffer.from('next'));
    closed.close();
    await expect(closed.read(0, 4)).rejects.toThrow(RangeError);
    expect(String(await next.read(0, 4))).toBe('next');
  });
});

describe('a draft', () => {
  it.each([
    ['commit', 'second'],
    ['commitIfAbsent', 'first'],
  ])('after two of %s, leaves only the %s', (commit, content) => {
    const path = emptyFolder();
    for (const text of ['first', 'second']) {
      const draft = new DraftFile(path('file'));
      draft.write(text, { flush: true });
      draft[commit]();
      draft.discard();
    }
    expect(readFileSync(path('file'), 'utf8')).toBe(content);
    expect(readdirSync(path())).toEqual(['file']);
  });

  it.skipIf(process.platform === 'win32')('has its mode before anything is written', async () => {
    const path = emptyFolder();
    const modes = () => readdirSync(path()).map((name) => statSync(path(name)).mode & 0o777);
    const write = (output) => {
      expect(modes()).toEqual([0o600]);
      return pipeline(['private'], output);
    };
    await writeWhole(path('file'), write, { mode: 0o600 });
    expect(modes()).toEqual([0o600]);
  });

  it('can be hidden, and then serves a target with the longest name', async () => {
    const path = emptyFolder();
    const name = 'n'.repeat(255);
    const write = (output) => {
      expect(readdirSync(path())).toEqual([expect.stringMatching(/^\./)]);
      return pipeline(['whole'], output);
    };
    await writeWhole(path(name), write, { isHidden: true });
    expect(readFileSync(path(name), 'utf8')).toBe('whole');
  });

  it('leaves the earlier file and no open stream where writing fails', async () => {
    const path = emptyFolder();
    writeFileSync(path('file'), 'earlier');
    const error = new Error('the source gave up');
    let stream;
    const failing = async (output) => {
      stream = output;
      await new Promise((resolve) => output.write('half', resolve));
      throw error;
    };
    await expect(writeWhole(path('file'), failing)).rejects.toBe(error);
    expect(readFileSync(path('file'), 'utf8')).toBe('earlier');
    expect(readdirSync(path())).toEqual(['file']);
    expect(stream.destroyed).toBe(true);
  });
});
