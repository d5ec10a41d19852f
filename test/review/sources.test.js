import { expect, test } from 'vitest';
import { unpack } from '../../review/planes.ts';
import { drawnFile } from '../support/drawn-text.js';
import { PATIENT, SECONDARY_CAPTURE } from '../support/objects.js';
import { CONFIG, NAME_LINE, reviewOfHeld } from './held-fixture.js';

const WHO = { by: 'Quillon Ashgrove', reason: 'An invented name' };

async function groupOf(review, device) {
  await expect.poll(async () => (await review.get('attention')).unsorted, { timeout: 30_000 }).toBe(0);
  const { id } = (await review.get('attention')).groups.find((group) => group.device.startsWith(device));
  return review.get(`group?id=${id}`);
}

test('source pixels go into uncached answers, and into no file, report or output', async () => {
  const { space, review, args } = await reviewOfHeld();
  const [{ id }] = (await groupOf(review, 'Acme')).members;
  const filesNow = () => space.files('.').filter((name) => !/-(shm|wal)$/.test(name));
  const files = filesNow();
  const replies = [
    await review.post('projection', { place: 'source', ids: [id] }),
    ...(await Promise.all(
      ['frame', 'tile', 'details', 'outlines'].map((name) => fetch(`${review.url}${name}?place=source&id=${id}`)),
    )),
  ];
  for (const reply of replies) expect([reply.status, reply.headers.get('cache-control')]).toEqual([200, 'no-store']);
  expect(Math.max(...unpack(await replies[1].arrayBuffer()).planes[0].values)).toBeGreaterThan(4000);
  // The text that was read stays in the server.
  for (const outline of await replies[4].json())
    expect(Object.keys(outline).sort()).toEqual(['height', 'isLabel', 'width', 'x', 'y']);
  expect((await fetch(`${review.url}frame?place=source&id=99`)).status).toBe(400);
  expect(await review.stop()).toBe(0);
  expect(review.output().split('\n').filter(Boolean)).toHaveLength(2);
  expect(filesNow()).toEqual(files);

  expect(space.cli(['review', ...args, '--export', 'report.html']).status).toBe(0);
  const report = String(space.read('report.html'));
  expect(report.match(/<img /g)).toHaveLength(1);
  expect(report).not.toMatch(/Acme|capture\d|Marrowgate/i);
});

test('approves neither a source that has changed, nor one rejected since its group was shown', async () => {
  const { space, review, released } = await reviewOfHeld();
  const ids = (await groupOf(review, 'Acme')).members.map(({ id }) => id);
  const decide = async (verdict, ids) =>
    (await review.post('decision', { place: 'source', ids, verdict, ...WHO })).json();
  await decide('rejected', [ids[0]]);
  await space.write('in/capture2.dcm', drawnFile([{ ...NAME_LINE, text: 'OAKHOLLOW' }]));
  expect(await (await fetch(`${review.url}frame?place=source&id=${ids[1]}`)).text()).toMatch(/has been changed/);

  expect(await decide('approved', ids)).toEqual({
    decided: 1,
    isComplete: false,
    lines: [
      expect.stringMatching(/^1 not decided: it has been changed/),
      '1 released.',
      expect.stringMatching(/rejected before/),
    ],
  });
  expect(released('capture')).toEqual(['capture3.dcm']);
});

test('saves a mask once, and none that leaves the image or would quote an identifier', async () => {
  const typed = { SOPClassUID: SECONDARY_CAPTURE, InstanceNumber: 50, Manufacturer: 'Bolt Marrowgate' };
  const { space, review } = await reviewOfHeld({ files: { 'typed.dcm': drawnFile([], {}, typed) } });
  const save = async (device, box) =>
    review.post('mask', {
      group: (await groupOf(review, device)).id,
      boxes: [{ x: 0, y: 0, width: 9, height: 9, ...box }],
    });
  expect(await (await save('Bolt')).text()).toMatch(/^Manufacturer of these images holds an identifier/);
  expect(await (await save('Acme', { x: 250 })).text()).toMatch(/must lie within the image/);
  expect(String(space.read('site.yaml'))).toBe(CONFIG);
  await save('Acme');
  expect((await (await save('Acme')).json()).saved).toEqual([{ x: 0, y: 0, width: 9, height: 9 }]);
  expect((await groupOf(review, '<i>Other')).mask).toMatchObject({ saved: [], burnedIn: 'redact' });
});

test("does not flag the site's subject IDs", async () => {
  async function before(space) {
    await space.write('subjects.csv', `Patient ID,Subject ID\n${PATIENT.PatientID},LUNG-001\n`);
    expect(space.cli(['mapping', 'import', 'subjects.csv', '--state', 'state']).status).toBe(0);
  }
  const { review } = await reviewOfHeld({ before });
  expect((await review.get('values?search=LUNG-001')).rows).toMatchObject([
    { attribute: 'PatientID', level: 0 },
    { attribute: 'PatientName', level: 0 },
  ]);
});
