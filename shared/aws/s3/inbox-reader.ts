import { StreamIndexes } from '../../archives/compression/seekable-stream.ts';
import { archiveOf, memberId } from '../../archives/member-id.ts';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { once } from '../batching.ts';
import type { Runtime } from '../runtime.ts';
import { type InputRef, type OpenInput, openInput } from './inbox-input.ts';
import { LONGEST_KEY } from './s3-limits.ts';
import { DEFAULT_SPAN } from './s3-source.ts';

export const sourceIn = (input: OpenInput | undefined) =>
  input && 'read' in input.content ? input.content : undefined;

/** Opens inputs by their IDs alone. It remembers what each archive holds. */
export class InboxReader {
  readonly #runtime: Runtime;
  readonly #archives = once<OpenInput | undefined>();
  /** Archives are opened as ingest opens them, which gives each member's place. */
  readonly #listing = { headBytes: DEFAULT_SPAN, longestPass: Number.POSITIVE_INFINITY, indexes: new StreamIndexes() };

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Undefined where that version is gone, or cannot be unpacked. */
  async open(id: string, etag: string | undefined): Promise<ByteSource | undefined> {
    const open = (ref: InputRef) => openInput(this.#runtime, ref);
    const openArchive = (ref: InputRef) =>
      this.#archives(JSON.stringify([ref.key, ref.etag]), () => openInput(this.#runtime, ref, this.#listing));
    const key = archiveOf(id);
    const file = key === undefined ? undefined : await openArchive({ key, etag });
    if (key === undefined || !file)
      return Buffer.byteLength(id) > LONGEST_KEY ? undefined : sourceIn(await open({ key: id, etag }));
    // An inner archive is a folder in its members' names.
    for (let input: OpenInput | undefined = file; input && 'members' in input.content; ) {
      const member = input.content.members.find(
        ({ name, folder = name }) => id === memberId(key, name) || id.startsWith(memberId(key, `${folder}/`)),
      );
      if (!member) break;
      const ref = { key: memberId(key, member.name), etag: file.etag, member: { ...member, archiveBytes: file.size } };
      if (ref.key === id) return sourceIn(await open(ref));
      input = await openArchive(ref);
    }
    return undefined;
  }
}
