import type { Refusal } from '../../outcomes/outcome.ts';
import { hasNoSource, type OtherInputs, type PriorRelease } from '../../release/duplicates/duplicate-rules.ts';
import { awaitedStudy, type WaitList } from '../../release/duplicates/wait-list.ts';
import type { Layout } from '../layouts/layout.ts';
import type { SourceFile } from '../source/walk.ts';

export interface WaitingFile {
  readonly file: SourceFile;
  readonly refusal: Refusal;
}

/** The files of one run that were refused beside a release, which may yet change later in the walk. */
export class RunWaitList {
  readonly #layout: Layout;
  readonly #sources: OtherInputs;
  /** `seen` describes the releases that it was refused beside. Without it, the file is due at once. */
  #waiting: (WaitingFile & { readonly seen?: string })[] = [];

  constructor(layout: Layout, sources: OtherInputs) {
    this.#layout = layout;
    this.#sources = sources;
  }

  /** For the commit of one input. */
  listFor(file: SourceFile): WaitList {
    return { add: (_, refusal) => this.#add({ file, refusal }) };
  }

  /** Takes out the files that may now get another outcome. */
  async takeDue(): Promise<WaitingFile[]> {
    const due: WaitingFile[] = [];
    for (const waiting of this.#waiting.splice(0)) {
      const isDue = waiting.seen !== (await this.#describe(await this.#layout.priorReleasesOf(waiting.refusal)));
      (isDue ? due : this.#waiting).push(waiting);
    }
    return due;
  }

  /** For a file whose commit has failed after all. */
  drop(id: string): void {
    if (this.#waiting.at(-1)?.file.id === id) this.#waiting.pop();
  }

  async #add(waiting: WaitingFile): Promise<void> {
    const priors = await this.#layout.priorReleasesOf(waiting.refusal);
    // Its own withdrawal may just have emptied the study.
    if (awaitedStudy(waiting.refusal) && !priors.some(({ isPresent }) => isPresent)) this.#waiting.push(waiting);
    else if (priors.length > 0) this.#waiting.push({ ...waiting, seen: await this.#describe(priors) });
  }

  async #describe(priors: readonly PriorRelease[]): Promise<string> {
    let text = '';
    for (const prior of priors)
      text += `${prior.owner} ${prior.record.sha256} ${await hasNoSource(this.#sources, prior)}\n`;
    return text;
  }
}
