import { join } from 'node:path';
import { transcodeOptionsOf } from '../../config/default-syntax.ts';
import { lookupAmong, rulingsFrom } from '../../decisions/rulings.ts';
import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { DISCARDING_STAGER } from '../../dicom/write/stager.ts';
import { Engine } from '../../engine/engine.ts';
import { transcodeOnly } from '../../engine/transcode-only.ts';
import { MachineFault } from '../../errors/machine-fault.ts';
import { checksumOf } from '../../release/checksum.ts';
import { thumbnailOf } from '../../release/finish/draw-thumbnails.ts';
import { writeSeries } from '../../release/finish/finish.ts';
import { mirrorThumbnailPath } from '../../release/finish/thumbnail-files.ts';
import type { ReleaseStore } from '../../release/ports.ts';
import { lookupIn } from '../../subjects/lists/subject-list.ts';
import { DeferredStore } from '../output/deferred-store.ts';
import { FolderStore, type StagedFile } from '../output/folder-store.ts';
import { withInput } from '../source/archive-members.ts';
import { WHOLE_FILE_BYTES, withFile } from '../source/file-source.ts';
import type { Tasks, WorkerSetup } from './worker-protocol.ts';

const DRY_RUN_STORE: ReleaseStore<StagedFile> = {
  stage: (path, chunks) => DISCARDING_STAGER.stage(path, chunks).then(() => ({ temporary: '', path })),
  commit: async () => {},
  discard: async () => {},
  read: async () => undefined,
  remove: async () => {},
};

/** One thread's tasks, to be run one at a time. `name` is that thread's alone; `pulse` shows that it is alive. */
export function tasksFor(setup: WorkerSetup, name: string, pulse: () => void): Tasks {
  const { config, keyText, output, staging } = setup;
  const subjects = setup.subjects?.length ? lookupIn(setup.subjects, config.ignoreIssuer) : undefined;
  const rulings = setup.decisions?.length ? rulingsFrom(lookupAmong(setup.decisions)) : undefined;
  const deidentifier =
    keyText === undefined
      ? undefined
      : new Engine(config, new SecretKey(keyText), { subjects, rulings, onProgress: pulse, isForLedger: true });
  function engine(): Engine {
    if (!deidentifier) throw new MachineFault('this pool has no key, so it can only transcode');
    return deidentifier;
  }
  const store: ReleaseStore<StagedFile> = staging ? new FolderStore(output, join(staging, name), pulse) : DRY_RUN_STORE;
  // One buffer for every small file: fresh memory costs more in page faults than the read does.
  const reading = { scratch: Buffer.allocUnsafeSlow(WHOLE_FILE_BYTES), onRead: pulse };

  return {
    prepare: (input) => withInput(input, (content) => engine().prepare(content, store), reading),
    checksum: (input) => withInput(input, checksumOf, reading),
    async writeSeries({ series, records }) {
      const deferred = new DeferredStore(store);
      return { ...(await writeSeries(engine(), deferred, series, records)), changes: deferred.changes };
    },
    transcode: ({ source, path }) =>
      withFile(source, (bytes) => transcodeOnly(bytes, transcodeOptionsOf(config), store, path), reading),
    async drawMirrorThumbnail({ path }) {
      const thumbnail = await thumbnailOf(store, path, config.thumbnail);
      return thumbnail && store.stage(mirrorThumbnailPath(path, config.thumbnail.format), [thumbnail]);
    },
  };
}
