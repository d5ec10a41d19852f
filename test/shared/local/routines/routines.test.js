// Random sequences of what users do, against the model. SEQUENCES=500 runs more of them; FIRST_SEED=n begins elsewhere.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test, vi } from 'vitest';
import { workspace } from '../../../support/workspace.js';
import { INSTANCES, Model, PATIENTS } from './model.js';
import { filesBelow, idsOf, Site } from './site.js';

// Starting a thread for each of thousands of runs would take most of the time. The tasks are the real ones.
vi.mock('../../../../shared/local/workers/worker-pool.ts', async (original) => {
  const { tasksFor } = await import('../../../../shared/local/workers/worker-tasks.ts');
  class WorkerPool {
    #turn = Promise.resolve();
    constructor(setup) {
      this.tasks = tasksFor(setup, 'thread', () => {});
    }
    run(name, input) {
      const result = this.#turn.then(() => this.tasks[name](input));
      this.#turn = result.catch(() => {});
      return result;
    }
    close() {
      return this.#turn;
    }
  }
  return { ...(await original()), WorkerPool };
});

const STEPS = 24;
const LAYOUTS = ['uid', 'mirror', 'uid', 'flat'];
const NAMES = ['IM1', 'IM2', 'IM3', 'IM4'];
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.SEQUENCES ?? 40) }, (_, index) => FIRST_SEED + index);

function diceFor(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % count;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const sorted = (items) => [...new Set(items)].sort();

function removalsBetween(before, after) {
  const lost = before.filter((old) => !after.some(({ path, sha256 }) => path === old.path && sha256 === old.sha256));
  const uids = sorted(lost.map(({ uid }) => uid));
  const withdrawn = uids.filter((uid) => !after.some((file) => file.uid === uid)).length;
  return { withdrawn, replaced: uids.length - withdrawn };
}

/** One user at one site. */
class Sequence {
  settings = { look: { syntax: 'explicit', keepsUids: false }, allowsText: true, filters: false, thumbnails: 'none' };
  /** Patient ID -> the studies that have ever been seen in the output under it. */
  studies = new Map(PATIENTS.flatMap(idsOf).map((id) => [id, new Set()]));
  names = 0;

  constructor(seed) {
    this.dice = diceFor(seed);
    this.site = new Site(workspace().path(), LAYOUTS[seed % LAYOUTS.length]);
    this.model = new Model(this.site.layout);
  }

  anySource = () => this.dice.pick([...this.site.sources.keys()].filter((name) => name !== 'empty'));
  anyPlace = () => [this.anySource(), this.dice.pick(NAMES)];
  anyFile = () =>
    this.dice.pick(
      [...this.site.sources].flatMap(([source, files]) => [...files.keys()].map((name) => [source, name])),
    );

  actions = {
    run: () => this.run(),
    'run again': () => this.run(),
    'dry run, then run': () => this.run({ isRehearsed: true }),
    kill: () => this.run({ writes: 4 + this.dice.below(60) }),
    'add or reuse a path': () => this.site.put(...this.anyPlace(), this.dice.pick(INSTANCES)),
    'a new disc': async () => {
      const source = this.anySource();
      for (const name of NAMES) await this.site.put(source, name, this.dice.pick(INSTANCES));
      await this.run({ source });
    },
    'rename or delete a file': () => {
      const file = this.anyFile();
      if (file) this.dice.below(3) ? this.site.renameFile(file, this.anyPlace()) : this.site.deleteFile(file);
    },
    'rename a source': () => this.site.renameSource(this.anySource(), `source-${this.names++}`),
    'change settings': () => this.changeSettings(),
    'change settings and run': () => {
      this.changeSettings();
      return this.run(this.dice.below(2) ? {} : { writes: 4 + this.dice.below(60) });
    },
    'correct an ID': () => this.site.correctId(this.dice.pick(PATIENTS)),
    'move the output': () => this.moveOutput(),
    'save a file in the output': () => this.addForeign(),
    forget: () => (this.dice.below(2) ? this.forget() : undefined),
  };

  changeSettings() {
    const { look, allowsText, filters } = this.settings;
    const change = this.dice.pick([
      { look: { ...look, syntax: look.syntax === 'rle' ? 'explicit' : 'rle' } },
      { look: { ...look, keepsUids: !look.keepsUids } },
      { allowsText: !allowsText },
      { allowsText: !allowsText },
      { filters: !filters },
      { thumbnails: this.dice.pick(['none', 'series', 'instance']) },
    ]);
    this.settings = { ...this.settings, ...change };
  }

  async run({ source = this.anySource(), isRehearsed, writes } = {}) {
    const { site, model, settings } = this;
    let before = await site.instances();
    const rehearsal = isRehearsed && (await this.rehearse(source));
    let summary = writes && (await site.killedRun(source, settings, writes));
    if (writes && !summary) {
      // Only what the run was about may be missing, and `instances` has read every file whole.
      const spared = before.filter(({ instance }) => !site.inputsOf(source).has(instance));
      expect(await this.see()).toEqual(expect.arrayContaining(spared));
      if (this.dice.below(2)) {
        const recovery = await site.run('empty', settings);
        expect(recovery).toMatchObject({ failed: 0, ...removalsBetween(before, await site.instances()) });
        before = await this.see();
        this.checkManifests(before);
      }
    }
    summary ||= await site.run(source, settings);
    model.run(site.inputsOf(source), settings);
    const after = await site.instances();
    const held = [...site.sources.get(source).values()].filter((instance) => model.held.has(instance)).length;
    expect(summary, JSON.stringify(summary.groups)).toMatchObject({
      failed: 0,
      held,
      ...removalsBetween(before, after),
    });
    if (after.some(({ look }) => look.syntax !== settings.look.syntax))
      expect(summary.outdated.otherSettings).toBeGreaterThan(0);
    if (rehearsal)
      expect({ ...rehearsal.toJSON(), series: 0, foreignFiles: 0 }).toEqual({
        ...summary.toJSON(),
        series: 0,
        foreignFiles: 0,
      });
  }

  async rehearse(source) {
    const everything = () => [...filesBelow(this.site.root)].map(([path, bytes]) => path + bytes.toString('base64'));
    const before = everything();
    const summary = await this.site.run(source, this.settings, true);
    expect(everything()).toEqual(before);
    return summary;
  }

  async moveOutput() {
    if (!existsSync(this.site.output)) return;
    // An output that holds no instance cannot be recognised elsewhere.
    const isShipped = this.model.output.size === 0 || this.dice.below(2) === 0;
    this.site.moveOutput(`moved-${this.names++}`, isShipped);
    if (isShipped) this.model.ship();
    else await this.run();
  }

  async addForeign() {
    const file = this.dice.pick(await this.site.instances());
    const beside =
      file && (this.site.layout === 'mirror' ? `${file.path}.` : `${dirname(file.path)}/`).replace(/^\.\//, '');
    if (file) this.site.addForeign(beside + this.dice.pick(['thumbnail.png', 'seg.nii.gz', `${file.uid}.png`]));
  }

  async forget() {
    const patientId = this.dice.pick(PATIENTS.flatMap(idsOf));
    const theirs = (await this.site.instances()).filter((file) => file.patientId === patientId);
    const { studies, left } = await this.site.forget(patientId);
    this.model.forget(patientId);
    expect(studies).toEqual(expect.arrayContaining([...this.studies.get(patientId)]));
    this.studies.get(patientId).clear();
    const among = [...this.site.foreign.keys()].filter((path) =>
      theirs.some(({ study }) => path.startsWith(`${study}/`)),
    );
    expect(left).toEqual(expect.arrayContaining(among.map((path) => `${this.site.output}/${path}`)));
  }

  async see() {
    const files = await this.site.instances();
    for (const { patientId, study } of files) this.studies.get(patientId).add(study);
    return files;
  }

  /** Manifests list exactly the instances, and nothing of the product's is left over. */
  checkManifests(instances) {
    if (this.site.layout !== 'uid') return;
    const own = [...filesBelow(this.site.output)].filter(([path]) => !this.site.foreign.has(path));
    const manifests = (name) =>
      own.filter(([path]) => path.endsWith(name)).map(([path, bytes]) => [dirname(path), JSON.parse(bytes)]);
    const listed = manifests('series.json').flatMap(([folder, manifest]) =>
      manifest.instances.map(({ file, sha256 }) => `${folder}/${file} ${sha256}`),
    );
    expect(listed.sort()).toEqual(instances.map(({ path, sha256 }) => `${path} ${sha256}`).sort());
    expect(manifests('study.json').reduce((sum, [, study]) => sum + study.instances, 0)).toBe(instances.length);
    const pictures = own.map(([path]) => path).filter((path) => path.endsWith('.jpg'));
    const hasInstance = (picture) =>
      instances.some(({ path }) => path.startsWith(picture.replace(/(thumbnail\.)?jpg$/, '')));
    expect(pictures.filter((picture) => !hasInstance(picture))).toEqual([]);
  }

  async check() {
    const { site, model } = this;
    const files = await this.see();
    expect(sorted(files.map(({ instance }) => instance))).toEqual(sorted(model.output.keys()));
    // The mirror layout has a file for each copy, and one from another source may be under earlier settings.
    if (site.layout !== 'mirror') expect(files).toHaveLength(model.output.size);
    for (const [instance, expected] of model.output)
      expect(files).toContainEqual(expect.objectContaining({ instance, ...expected }));
    for (const { instance, patientId } of files) expect(patientId).toBe(model.output.get(instance).patientId);
    this.checkManifests(files);
    const present = filesBelow(site.output);
    for (const [path, bytes] of site.foreign) expect(String(present.get(path))).toBe(String(bytes));
    const { status, held } = await site.report();
    expect(sorted(held)).toEqual(sorted(model.held.keys()));
    expect(status.counts).toMatchObject({ released: model.released.size, held: model.held.size });
  }
}

test.each(SEEDS)('sequence %i', async (seed) => {
  const sequence = new Sequence(seed);
  const done = [];
  try {
    for (let step = 0; step < STEPS; step++) {
      done.push(step === 0 ? 'a new disc' : sequence.dice.pick(Object.keys(sequence.actions)));
      await sequence.actions[done.at(-1)]();
      await sequence.check();
    }
  } catch (error) {
    error.message = `In the ${sequence.site.layout} layout, after ${done.join('; ')}: ${error.message}`;
    throw error;
  }
});
