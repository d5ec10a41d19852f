import { symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { drawnFile } from '../support/drawn-text.js';
import { ctFile } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const ODD = 'in/odd\u001b[2J.dcm';

async function operator() {
  const space = workspace();
  await space.write('in/ct/1.dcm', ctFile({ BurnedInAnnotation: 'YES' }));
  await space.write(ODD, ctFile({ InstanceNumber: 2, BurnedInAnnotation: 'YES' }));
  await space.write('in/ct/cut.dcm', (await ctFile()).subarray(0, -100));
  await space.run();
  return { ...space, airlock: (...args) => space.cli([...args, '--state', 'state']) };
}

it('records nothing without --yes, without a reason, or where a path cannot be approved', async () => {
  const { airlock, files } = await operator();
  const refusal = (text) => ({ status: 2, stderr: expect.stringContaining(text) });
  expect(airlock('approve', 'in/ct/1.dcm', '--reason', 'Fine')).toMatchObject({
    ...refusal('add --yes'),
    stdout: expect.stringMatching(/held as burned-in-text.*\n.*ct\/1\.dcm/),
  });
  expect(airlock('approve', 'in/ct/1.dcm', '--reason', ' ', '--yes')).toMatchObject(refusal('needs a reason'));
  const mixed = airlock('approve', 'in/ct/1.dcm', 'in/ct/cut.dcm', 'in/typo', '--reason', 'Fine', '--yes');
  expect(mixed).toMatchObject(refusal('cut.dcm cannot be approved: it is held as truncated'));
  expect(mixed).toMatchObject(refusal('in/typo leads to no held or released input'));
  expect([airlock('decisions').stdout, files()]).toEqual(['Nothing has been approved or rejected.\n', []]);
});

it('settles a source, by a linked folder, a path as held prints it, and a released file', async () => {
  const { airlock, files, path } = await operator();
  symlinkSync(path('in'), path('link'));
  expect(airlock('approve', 'link/ct', '--reason', 'A scale\u001b[2J', '--by', 'Quillon', '--yes')).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/1 input left undecided: it is held as truncated.*Approved 1 input\n {2}1 released/s),
  });
  const [released] = files().filter((file) => file.endsWith('.dcm'));
  const [, printed] = /^ {2}(.*odd.*\.dcm): /m.exec(airlock('held').stdout);
  const rejected = airlock('reject', printed, `out/${released}`, 'in/ct/cut.dcm', '--reason', 'No', '--yes', '--json');
  expect([rejected.status, JSON.parse(rejected.stdout)]).toMatchObject([0, { decided: 3, withdrawn: 1, pending: 0 }]);
  expect(airlock('run', 'in', 'out')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Skipped 3 (rejected)'),
  });
  expect(airlock('explain', ODD).stdout).toContain('It would be skipped (rejected)');
  const history = airlock('decisions').stdout;
  expect(history).toMatch(/^20.*Z approved by Quillon: A scale\\x1b\[2J\n.*1\.dcm \(replaced by a later decision\)/);
  expect(history).not.toContain('\u001b');
});

it('takes back a rejection only for a file that is named itself', async () => {
  const { airlock, files } = await operator();
  const released = () => files().filter((file) => file.endsWith('.dcm'));
  airlock('reject', 'in/ct/1.dcm', '--reason', 'A name', '--yes');
  expect(airlock('approve', 'in', '--reason', 'The rest is fine', '--yes').stdout).toMatch(/was rejected.*\n.*1\.dcm/);
  expect(released()).toHaveLength(1);
  expect(airlock('approve', 'in/ct/1.dcm', '--reason', 'A mistake', '--yes').status).toBe(0);
  expect(released()).toHaveLength(2);
});

it.each(['uid', 'mirror'])(
  'approves a redacted file, and not its source, which another output holds (%s)',
  async (layout) => {
    const space = workspace();
    await space.write('in/1.dcm', drawnFile([{ text: 'Quillfeather, Odo' }]));
    await space.run({ burnedIn: 'redact', layout }, { output: space.path('redacted') });
    await space.run();
    const approve = (path) => space.cli(['approve', path, '--reason', 'Fine', '--yes', '--state', 'state']);
    expect(approve('redacted')).toMatchObject({ status: 0, stdout: expect.stringContaining('source is not approved') });
    expect(await space.run({}, { redo: true })).toMatchObject({ released: 0, held: 1 });
    approve('in/1.dcm');
    expect(space.files().filter((file) => file.endsWith('.dcm'))).toHaveLength(1);
  },
);
