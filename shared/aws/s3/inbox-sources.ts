import { StreamIndexes } from '../../archives/compression/seekable-stream.ts';
import { archiveOf, memberId } from '../../archives/member-id.ts';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { DicomError } from '../../dicom/errors.ts';
import { checksumOf } from '../../release/checksum.ts';
import { once } from '../batching.ts';
import { type DynamoEntries, releasedAs } from '../dynamo/dynamo-entries.ts';
import type { StoredClaim } from '../dynamo/guarded-claims.ts';
import { ObjectGoneError } from '../errors.ts';
import type { Arrival } from '../ingest/arrival.ts';
import type { Runtime } from '../runtime.ts';
import { type InputRef, isInInbox, type OpenInput, openInput } from './inbox-input.ts';
import { LONGEST_KEY } from './s3-limits.ts';
import { DEFAULT_SPAN } from './s3-source.ts';

/** What became of the inputs that instances were released from. It remembers archives, so make one for each batch. */
export class InboxSources {
  readonly #runtime: Runtime;
  readonly #entries: DynamoEntries;
  readonly #archives = once<OpenInput | undefined>();
  /** Archives are opened as ingest opens them, which gives each member's place. */
  readonly #listing = { headBytes: DEFAULT_SPAN, longestPass: Number.POSITIVE_INFINITY, indexes: new StreamIndexes() };

  constructor(runtime: Runtime, entries: DynamoEntries) {
    this.#runtime = runtime;
    this.#entries = entries;
  }

  /** Whether the claim's owner is deleted, or is no longer what the claim was made from. */
  async isGone(claim: StoredClaim): Promise<boolean> {
    return !(await isInInbox(this.#runtime, claim.owner, await this.#versionOf(claim)));
  }

  /** ETags differ under KMS and for uploads in parts, and members share theirs, so then the bytes are compared. */
  async isSame(claim: StoredClaim, arrival: Arrival): Promise<boolean> {
    const etag = await this.#versionOf(claim);
    if (etag === arrival.etag && !arrival.member && archiveOf(claim.owner) === undefined) return true;
    try {
      const theirs = await this.#open(claim.owner, etag);
      const ours = theirs && sourceIn(await openInput(this.#runtime, arrival));
      if (!theirs || theirs.size !== ours?.size) return false;
      return (await checksumOf(theirs)) === (await checksumOf(ours));
    } catch (error) {
      if (error instanceof ObjectGoneError || error instanceof DicomError) return false;
      throw error;
    }
  }

  async #versionOf({ owner, record, version }: StoredClaim): Promise<string | undefined> {
    if (version) return version;
    const stored = await this.#entries.get(owner);
    return releasedAs(stored)?.instance === record.instance ? stored?.entry.version : undefined;
  }

  async #open(id: string, etag: string | undefined): Promise<ByteSource | undefined> {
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

const sourceIn = (input: OpenInput | undefined) => (input && 'read' in input.content ? input.content : undefined);
