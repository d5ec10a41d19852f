import { BufferSource, type ByteSource, type Chunk } from '../../dicom/byte-source.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { ITEM, tagAt } from '../../dicom/delimiters.ts';
import type { DicomObject, OutgoingObject } from '../../dicom/dicom-object.ts';
import { describeTag, Tag } from '../../dicom/dictionary.ts';
import { IdentityInDataError } from '../errors.ts';
import { type IdentifierValues, identifierValues } from '../text/identifier-values.ts';
import { identityIn } from '../value-editor.ts';
import { IdentityScreen } from './identity-screen.ts';
import { IdentityWords } from './identity-words.ts';

/** A stream's tables and other segments come before its coded data. */
const HEAD_BYTES = 2048;
/** JPEG's tables hold runs of digits by nature, so only words with a letter count. */
const TABLE_DIGITS = /(?<![a-z\d])\d+(?![a-z\d])/gi;
const PIECE_BYTES = 1024 * 1024;
const MOST_VALUES = 256;
/** Longer than any name, ID or UID. */
const SEAM_BYTES = 512;
/** The notes which mean that no decoder has checked every byte of the pixel data. */
const UNVOUCHED = new Set(['stream-not-inspected', 'undecodable', 'end-marker-added']);

/**
 * Comments are cut from a kept stream, but one whose marker is damaged passes for a table. So the
 * head of each stream that goes out in its source's syntax is searched for the patient too. Pixel data
 * that could not be checked, such as video, is searched whole, and for all that was removed from the header.
 */
export function screenStreams(object: OutgoingObject, source: DicomObject, notes: readonly string[]): OutgoingObject {
  const { pixels } = object;
  const isKeptStream = source.pixels?.kind === 'encapsulated' && object.transferSyntax === source.transferSyntax;
  const isUnvouched = notes.some((note) => UNVOUCHED.has(note)) && (isKeptStream || source.pixels?.kind === 'native');
  if (!pixels || !(isKeptStream || isUnvouched)) return object;
  const keepsUids = object.dataset.text(Tag.SOPInstanceUID) === source.dataset.text(Tag.SOPInstanceUID);
  const screen = new IdentityScreen(source.dataset, keepsUids || !isUnvouched);
  const reveals = isUnvouched
    ? wholeSearch([screen, new IdentityScreen(source.dataset, true, removedWords(source.dataset, object.dataset))])
    : headSearch(screen);
  const refusal = () =>
    isUnvouched
      ? new IdentityInDataError(`${describeTag(Tag.PixelData)} holds a name, ID, place or UID of the source`)
      : identityIn(Tag.PixelData);
  const { chunks } = pixels;
  async function* screened(): AsyncGenerator<Chunk> {
    for await (const chunk of chunks) {
      const isBytes = Buffer.isBuffer(chunk);
      const isItemHeader = isBytes && chunk.length === 8 && tagAt(chunk, 0) === ITEM;
      if (!isItemHeader && (await reveals(isBytes ? new BufferSource(chunk) : chunk))) throw refusal();
      yield chunk;
    }
  }
  return { ...object, pixels: { ...pixels, chunks: screened() } };
}

const headSearch = (screen: IdentityScreen) => async (bytes: ByteSource) => {
  const head = await bytes.read(0, Math.min(bytes.size, HEAD_BYTES));
  return screen.bytesReveal(Buffer.from(head.toString('latin1').replace(TABLE_DIGITS, ' '), 'latin1'));
};

/** The other people, numbers and places that the source names and the release does not. */
function removedWords(source: Dataset, released: Dataset): IdentityWords {
  const [before, after] = [identifierValues(source, { dates: true }), identifierValues(released, { dates: true })];
  const removed = (role: keyof IdentifierValues) =>
    [...new Set(before[role])].filter((value) => !after[role].includes(value)).slice(0, MOST_VALUES);
  return new IdentityWords(removed('person'), [...removed('id'), ...removed('place')]);
}

/** A writer cuts a stream into fragments anywhere, so the search runs on from one to the next. */
function wholeSearch(screens: readonly IdentityScreen[]) {
  let before = Buffer.alloc(0);
  return async (bytes: ByteSource) => {
    for (let at = 0; at < bytes.size; at += PIECE_BYTES) {
      const piece = Buffer.concat([before, await bytes.read(at, Math.min(PIECE_BYTES, bytes.size - at))]);
      if (screens.some((screen) => screen.bytesReveal(piece))) return true;
      before = piece.subarray(-SEAM_BYTES);
    }
    return false;
  };
}
