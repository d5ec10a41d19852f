// A folder and an in-memory stack behind one face, so that each scenario runs on both.
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { judgeAgain } from '../../../shared/aws/commit/judge-again.ts';
import { StackProject } from '../../../shared/aws/deployment/stack-project.ts';
import { Table } from '../../../shared/aws/dynamo/table.ts';
import { stackCuration } from '../../../shared/aws/operations/stack-curation.ts';
import { stackForgetStore } from '../../../shared/aws/operations/stack-forget.ts';
import { Pseudonymizer } from '../../../shared/deid/pseudonyms/pseudonymizer.ts';
import { folderCuration } from '../../../shared/local/operations/folder-curation.ts';
import { localForgetStore } from '../../../shared/local/operations/local-forget.ts';
import { entriesOfOutput, withLockedProject } from '../../../shared/local/project/open-state.ts';
import { findPatient } from '../../../shared/subjects/withdrawal/find-patient.ts';
import { forgetPatient } from '../../../shared/subjects/withdrawal/forget.ts';
import { Cloud, project } from '../../support/aws/cloud.js';
import { KEY } from '../../support/engine.js';
import { KEY_TEXT } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

export const WHO = { by: 'Quillon Ashgrove', reason: 'Only a ruler and the word SAGITTAL' };

async function forgetIn(store, value) {
  const find = () => findPatient(store.mappings, new Pseudonymizer(KEY, 'default'), { value });
  await forgetPatient(store, await find(), find);
}

function withHelpers(site) {
  const entries = async () => new Map((await Array.fromAsync(site.entries())).map((entry) => [entry.id, entry]));
  return {
    ...site,
    decide: (verdict, ...names) =>
      site.during(
        site.curation.decide(
          names.map((name) => ({ id: site.idOf(name) })),
          { ...WHO, verdict },
        ),
      ),
    entryOf: async (name) => (await entries()).get(site.idOf(name)),
    /** Each input's reason, or `released`. */
    async fates(...names) {
      const known = await entries();
      return names.map((name) => known.get(site.idOf(name))?.outcome).map((each) => each.reason ?? each.status);
    },
    instances: async () => Object.keys(await site.files()).filter((path) => path.endsWith('.dcm')),
  };
}

export async function folderSite(settings = {}) {
  const space = workspace();
  await space.write('state/key', KEY_TEXT);
  const state = space.path('state');
  return withHelpers({
    space,
    curation: folderCuration(state),
    idOf: (name) => space.path('in', name),
    write: (name, bytes) => space.write(`in/${name}`, bytes),
    remove: (name) => rmSync(space.path('in', name)),
    run: () => space.run(settings),
    redo: (changed) => space.run({ ...settings, ...changed }, { redo: true }),
    during: (work) => work,
    entries: () => entriesOfOutput(state, space.path('out'))(),
    files: () => Object.fromEntries(space.files().map((path) => [path, space.read('out', path)])),
    forget: (value) => withLockedProject(state, 'default', (locked) => forgetIn(localForgetStore(locked), value)),
    stored: () =>
      space
        .files('state')
        .map((path) => space.read('state', path).toString('latin1'))
        .join(),
  });
}

export async function stackSite(settings = {}) {
  const cloud = await new Cloud().reset();
  cloud.projects = [project('', settings)];
  const { clients, names } = cloud;
  const outputs = {
    ...{ InboxBucket: names.inbox, ReleaseBucket: names.release, QueueUrl: names.queue },
    ...{ LedgerTable: names.ledger, MappingTable: names.mappings, ProjectPrefixes: 'default=' },
  };
  const output = (name) => outputs[name];
  const table = (name) => new Table(clients.dynamodb, output(name));
  const stack = new StackProject({ clients, output, table, project: () => 'default' });
  return withHelpers({
    cloud,
    stack,
    curation: stackCuration(stack),
    idOf: (name) => name,
    write: async (name, bytes) => cloud.deliver(await cloud.upload(name, await bytes)),
    remove: (Key) => clients.s3.send(new DeleteObjectCommand({ Bucket: names.inbox, Key })),
    run: () => cloud.run(),
    async redo(changed) {
      cloud.projects = [project('', { ...settings, ...changed })];
      await judgeAgain(stack.runtime, 'default', await Array.fromAsync(stack.ledger.entries(), ({ id }) => id));
      await cloud.run();
    },
    /** The stack works while the curator waits. */
    async during(work) {
      let isOver = false;
      const result = work.finally(() => {
        isOver = true;
      });
      result.catch(() => {});
      for (; !isOver; await sleep(10)) await cloud.run();
      return result;
    },
    entries: () => stack.ledger.entries(),
    files: async () =>
      Object.fromEntries(
        Object.entries(await cloud.released()).map(([key, bytes]) => [key.slice('default/'.length), bytes]),
      ),
    forget(value) {
      // These services keep no versions, so only the tables are cleared.
      Object.assign(cloud.memory, { ListObjectVersions: () => ({}), ListMultipartUploads: () => ({}) });
      return forgetIn(stackForgetStore(stack, 0), value);
    },
    stored: () => JSON.stringify(cloud.memory.tables.ledger.items()),
  });
}
