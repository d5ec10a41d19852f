import { type Box, boxBytes, boxesIn } from './boxes.ts';
import { uncheckable } from './codestream.ts';

export const JP2_SIGNATURE = Buffer.from('\0\0\0\x0cjP  \r\n\x87\n', 'latin1');
const FILE_TYPE = boxBytes({ type: 'ftyp', content: Buffer.from('jp2 \0\0\0\0jp2 ', 'latin1') });
/** Enumerated colour spaces, ITU-T T.800 Table I.10. */
const SRGB = 16;
const GREY = 17;
const SYCC = 18;

export interface Unwrapped {
  readonly codestream: Buffer;
  /** Wraps the cleaned codestream in the smallest container that keeps its meaning: most often none. */
  wrap(cleaned: Buffer, components: number): Buffer;
}

/** PS3.5 A.4.4 forbids the JP2 container, but some writers use it. */
export function unwrapJp2(bytes: Buffer): Unwrapped {
  let header: Box[] = [];
  for (const { type, content } of boxesIn(bytes)) {
    if (type === 'jp2h') header = [...boxesIn(content)];
    if (type === 'jp2c') return { codestream: content, wrap: (cleaned, count) => rewrap(header, cleaned, count) };
  }
  throw uncheckable('its container has no codestream');
}

function rewrap(header: readonly Box[], codestream: Buffer, components: number): Buffer {
  const contentOf = (type: string) => header.find((box) => box.type === type)?.content;
  if (contentOf('pclr')) throw uncheckable('its container has a palette of its own');
  const colour = contentOf('colr');
  const isYcc = colour?.[0] === 1 && colour[6] === SYCC;
  const channels = contentOf('cdef')?.subarray(0, 2 + 6 * components);
  if (!isYcc && !(channels && reordersChannels(channels))) return codestream;

  const space = isYcc ? SYCC : components === 1 ? GREY : SRGB;
  const kept = [
    { type: 'ihdr', content: contentOf('ihdr')?.subarray(0, 14) },
    { type: 'bpcc', content: contentOf('bpcc')?.subarray(0, components) },
    { type: 'colr', content: Buffer.of(1, 0, 0, 0, 0, 0, space) },
    { type: 'cdef', content: channels },
  ].flatMap(({ type, content }) => (content ? [boxBytes({ type, content })] : []));
  const headerBox = boxBytes({ type: 'jp2h', content: Buffer.concat(kept) });
  return Buffer.concat([JP2_SIGNATURE, FILE_TYPE, headerBox, boxBytes({ type: 'jp2c', content: codestream })]);
}

/** Each entry gives a channel, its type, and its colour counted from 1. */
function reordersChannels(definitions: Buffer): boolean {
  for (let at = 2; at + 6 <= definitions.length; at += 6) {
    if (definitions.readUInt16BE(at + 4) !== definitions.readUInt16BE(at) + 1) return true;
  }
  return false;
}
