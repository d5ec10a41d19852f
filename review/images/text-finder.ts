// A close look at a frame can take a second, during which the server could answer nothing. So it is done in a thread,
// which runs this same file.
import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import type { Config } from '../../shared/config/schema/config-schema.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import type { Frame } from '../../shared/pixels/frames/frame.ts';
import { outlineText } from '../../shared/redaction/burned-in-text/outline-text.ts';
import type { Outline } from '../api.ts';

const ROLE = 'text-finder';

export interface Search {
  readonly frame: Frame;
  readonly index: number;
  /** The source as a file without its pixel data. */
  readonly header: Uint8Array;
  readonly config: Config;
}

/** Outlines the text in frames, one at a time. */
export class TextFinder {
  #worker: Worker | undefined;
  #last: Promise<unknown> = Promise.resolve();

  /** `prepare` is called when this search has its turn, so that no frame waits in memory. */
  find(prepare: () => Promise<Search>): Promise<Outline[]> {
    const found = this.#last.then(async () => {
      const search = await prepare();
      this.#worker ??= this.#start();
      this.#worker.postMessage(search);
      const [outlines] = await once(this.#worker, 'message').finally(() => this.#worker?.unref());
      return outlines;
    });
    this.#last = found.catch(() => {});
    return found;
  }

  #start(): Worker {
    return new Worker(new URL(import.meta.url), { workerData: ROLE }).on('error', () => {
      this.#worker = undefined;
    });
  }
}

if (workerData === ROLE) {
  parentPort?.on('message', async ({ frame, index, header, config }: Search) => {
    parentPort?.postMessage(outlineText(frame, (await readDicom(header)).dataset, config, index));
  });
}
