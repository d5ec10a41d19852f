import { type Codestream, joinParts } from './codestream.ts';
import { type BlockTables, type HuffmanTable, huffmanTable, walkUnits } from './huffman-walk.ts';
import { endOfScan, isRestart, SOS } from './jpeg.ts';

const DHT = 0xc4;
const DRI = 0xdd;
const LOSSLESS = 0xc3;
/** The sequential processes with Huffman coding, which are all that DICOM has not retired. */
const WALKABLE_FRAMES = new Set([0xc0, 0xc1, LOSSLESS]);
const AC_CLASS = 0x10;
/** Encoders flush a word or two past the last code. */
const SLACK_BYTES = 8;

interface Component {
  readonly id: number;
  readonly across: number;
  readonly down: number;
}

interface Scan {
  readonly ids: readonly number[];
  readonly units: number;
  readonly blocks: readonly BlockTables[];
}

/**
 * Follows the codes of a cleaned JPEG stream. That shows whether it holds every sample, at a fraction of the cost of
 * decoding, and cuts whatever stands between the last code and the next marker.
 */
export function checkScans(stream: Codestream): Codestream {
  if (stream.kind !== 'jpeg' || !stream.complete || stream.accountedBy) return stream;
  const { bytes } = stream;
  const broken = { ...stream, complete: false };
  // If the source had no end marker, a stream that cannot be walked counts as cut short: a scan may be missing.
  const unknown = stream.endAdded ? broken : stream;
  const parts = [bytes.subarray(0, 2)];
  const tables = new Map<number, HuffmanTable>();
  const scanned = new Set<number>();
  let frame: Buffer | undefined;
  let interval = 0;
  let at = 2;
  while (at + 4 <= bytes.length) {
    const segment = bytes.subarray(at, at + 2 + bytes.readUInt16BE(at + 2));
    const marker = segment[1] as number;
    parts.push(segment);
    at += segment.length;
    if (WALKABLE_FRAMES.has(marker)) frame ??= segment;
    else if (marker === DHT) readTables(segment, tables);
    else if (marker === DRI && segment.length >= 6) interval = segment.readUInt16BE(4);
    else if (marker === SOS) {
      const scan = frame && describeScan(segment, frame, tables);
      if (!scan) return unknown;
      const end = endOfScan(bytes, at, false);
      if (!keepCodedData(bytes.subarray(at, end), scan, interval || scan.units, parts)) return broken;
      for (const id of scan.ids) scanned.add(id);
      at = end;
    }
  }
  if (!frame || componentsOf(frame).some(({ id }) => !scanned.has(id))) return broken;
  return { ...stream, bytes: joinParts(bytes, [...parts, bytes.subarray(at)]), accountedBy: 'codes' };
}

function readTables(segment: Buffer, tables: Map<number, HuffmanTable>): void {
  for (let at = 4; at + 17 <= segment.length; ) {
    const end = at + 17 + segment.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, 0);
    tables.set(segment[at] as number, huffmanTable(segment.subarray(at + 1, end)));
    at = end;
  }
}

const componentsOf = (frame: Buffer): Component[] =>
  Array.from({ length: frame[9] ?? 0 }, (_, index) => {
    const [id = 0, sampling = 0] = frame.subarray(10 + 3 * index);
    return { id, across: sampling >>> 4, down: sampling & 15 };
  });

/** The layout of ITU-T T.81 A.2. Undefined where the headers leave it to a decoder's defaults. */
function describeScan(header: Buffer, frame: Buffer, tables: ReadonlyMap<number, HuffmanTable>): Scan | undefined {
  const all = componentsOf(frame);
  const isLossless = frame[1] === LOSSLESS;
  const count = header[4] ?? 0;
  const own: Component[] = [];
  const blocks: BlockTables[] = [];
  for (let index = 0; index < count; index++) {
    const [id, selectors = 0] = header.subarray(5 + 2 * index);
    const component = all.find((each) => each.id === id && !own.includes(each));
    const dc = tables.get(selectors >>> 4);
    const ac = isLossless ? undefined : tables.get(AC_CLASS + (selectors & 15));
    if (!component?.across || !component.down || !dc || !(ac || isLossless)) return undefined;
    own.push(component);
    for (let left = count === 1 ? 1 : component.across * component.down; left > 0; left--) blocks.push({ dc, ac });
  }
  const [first] = own;
  if (!first) return undefined;
  const unitsAlong = (samples: number, direction: 'across' | 'down') => {
    const most = Math.max(...all.map((component) => component[direction]));
    return Math.ceil((samples * (count === 1 ? first[direction] : 1)) / most / (isLossless ? 1 : 8));
  };
  const units = unitsAlong(frame.readUInt16BE(7), 'across') * unitsAlong(frame.readUInt16BE(5), 'down');
  return units > 0 ? { ids: own.map(({ id }) => id), units, blocks } : undefined;
}

/** Adds each restart interval's codes and marker to `parts`. False where they do not make up the scan. */
function keepCodedData(data: Buffer, { units, blocks }: Scan, interval: number, parts: Buffer[]): boolean {
  let at = 0;
  for (let done = 0, restarts = 0; done < units; done += interval, restarts++) {
    let end = data.indexOf(0xff, at);
    while (end >= 0 && data[end + 1] === 0) end = data.indexOf(0xff, end + 2);
    if (end < 0) end = data.length;
    const used = walkUnits(data.subarray(at, end), Math.min(interval, units - done), blocks);
    const isLast = done + interval >= units;
    if (used === undefined || mayBeCodes(data.subarray(at + used, isLast ? undefined : end))) return false;
    parts.push(data.subarray(at, at + used));
    if (isLast) break;
    while (data[end + 1] === 0xff) end++;
    const marker = data[end + 1] ?? 0;
    if (!isRestart(marker) || marker % 8 !== restarts % 8) return false;
    parts.push(data.subarray(end, end + 2));
    at = end + 2;
  }
  return true;
}

/** Padding and plain text are no samples. Anything else that is left over shows that the codes were misread. */
const mayBeCodes = (rest: Buffer): boolean => rest.subarray(SLACK_BYTES).some((byte) => byte >= 0x80 && byte < 0xff);
