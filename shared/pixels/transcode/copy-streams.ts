import { type Chunk, chunkSize } from '../../dicom/byte-source.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { itemHeader } from '../../dicom/delimiters.ts';
import type { DicomObject, OutgoingObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { type Codestream, uncheckable } from '../codestreams/codestream.ts';
import type { EncapsulatedFrames } from '../frames/encapsulated-frames.ts';
import { bytesOf } from '../frames/frame.ts';
import { headerForNewPixels } from '../header/pixel-header.ts';
import { basicTable, itemOf, offsetsOf } from './encapsulate.ts';

interface PlannedFrame {
  /** The source's items, where nothing in them has to change. */
  readonly items: readonly Chunk[] | undefined;
  /** With item headers. */
  readonly size: number;
}

/**
 * The source's streams without hidden data. All are checked first, which gives an exact offset table; the few that
 * change are cleaned again as they are written, so that none is held in memory.
 */
export async function copyStreams(
  source: DicomObject,
  frames: EncapsulatedFrames,
  check?: (stream: Codestream, index: number) => Promise<void>,
): Promise<OutgoingObject> {
  const isExtended = source.dataset.has(Tag.ExtendedOffsetTable);
  const plan: PlannedFrame[] = [];
  for (const [index, fragments] of frames.fragments.entries()) {
    const { stream, original } = await frames.inspectToKeep(index);
    if (stream.kind === 'jpeg-xl') throw uncheckable('it is JPEG XL among frames that are not');
    await check?.(stream, index);
    const keepsItems =
      isPaddedCopy(original, stream.bytes) &&
      fragments.every(({ size }) => size > 0 && size % 2 === 0) &&
      !(isExtended && fragments.length > 1);
    const items = keepsItems ? fragments.flatMap((fragment) => [itemHeader(fragment.size), fragment]) : undefined;
    const size = (items ?? itemOf(stream.bytes)).reduce((sum, chunk) => sum + chunkSize(chunk), 0);
    plan.push({ items, size });
  }

  const dataset = headerForNewPixels(source.dataset);
  const hadTable = source.pixels?.kind === 'encapsulated' && source.pixels.offsetTable.length > 0;
  const table = isExtended
    ? extendedTable(dataset, plan)
    : basicTable(hadTable || plan.length > 1 ? sizesOf(plan) : []);
  async function* chunks() {
    yield* itemOf(table);
    for (const [index, { items }] of plan.entries())
      yield* items ?? itemOf((await frames.inspectToKeep(index)).stream.bytes);
  }
  const pixels = { tag: Tag.PixelData, vr: 'OB', length: undefined, chunks: chunks() } as const;
  return { dataset, transferSyntax: source.transferSyntax, pixels };
}

function isPaddedCopy(original: Buffer, cleaned: Buffer): boolean {
  const padding = original.subarray(cleaned.length);
  return padding.length <= 1 && !padding[0] && cleaned.equals(original.subarray(0, cleaned.length));
}

const sizesOf = (plan: readonly PlannedFrame[]) => plan.map(({ size }) => size);

/** Sets the extended table, and returns the empty basic one that goes with it: PS3.3 C.7.6.3.1.8. */
export function extendedTable(dataset: Dataset, plan: readonly PlannedFrame[]): Buffer {
  const longs = (values: number[]) => bytesOf(BigUint64Array.from(values, BigInt));
  dataset.set(Tag.ExtendedOffsetTable, longs(offsetsOf(sizesOf(plan))));
  dataset.set(Tag.ExtendedOffsetTableLengths, longs(plan.map(({ size }) => size - 8)));
  return Buffer.alloc(0);
}
