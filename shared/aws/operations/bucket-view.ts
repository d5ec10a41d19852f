import type { ReleaseView } from '../../release/release-view.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';
import { openObject } from '../s3/s3-source.ts';

/** Most headers fit in one request of this size. */
const SPAN = 256 * 1024;

/** A project's folder in the release bucket, with its ledger. */
export function bucketView(project: StackProject): ReleaseView {
  const { runtime, name } = project;
  return {
    atOnce: AT_ONCE,
    async *paths() {
      for await (const keys of project.keys('release', `${name}/`))
        yield* keys.map((key) => key.slice(name.length + 1));
    },
    async read(path, use) {
      const ref = { bucket: runtime.nameOf('release'), key: `${name}/${path}` };
      const object = await openObject(runtime.clients.s3, ref, SPAN);
      return object && use(object.source);
    },
    entries: () => project.ledger.entries(),
    subjectIds: async () => (await project.openMappings().subjectList()).subjects.map(({ subjectId }) => subjectId),
  };
}
