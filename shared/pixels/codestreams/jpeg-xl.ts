import { boxesIn } from './boxes.ts';
import { type Codestream, startsWith, uncheckable } from './codestream.ts';

const SIGNATURE = Buffer.of(0xff, 0x0a);
const CONTAINER = Buffer.from('\0\0\0\x0cJXL \r\n\x87\n', 'latin1');
const ASPECT_RATIOS = [1, 12 / 10, 4 / 3, 3 / 2, 16 / 9, 5 / 4, 2];

export const startsJpegXl = (head: Buffer): boolean => startsWith(head, SIGNATURE) || startsWith(head, CONTAINER);

/** Fields are packed from the lowest bit, ISO/IEC 18181-1 B.2. */
class Fields {
  readonly #bytes: Buffer;
  #bit = 8 * SIGNATURE.length;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  bits(count: number): number {
    let value = 0;
    for (let index = 0; index < count; index++, this.#bit++) {
      value += (((this.#bytes[this.#bit >>> 3] ?? 0) >>> (this.#bit & 7)) & 1) * 2 ** index;
    }
    return value;
  }

  /** Two bits choose one of four ways to go on: an offset, and a number of bits to add to it. */
  choice(offsets: readonly number[], widths: readonly number[]): number {
    const way = this.bits(2);
    return (offsets[way] as number) + this.bits(widths[way] as number);
  }
}

/**
 * Takes the codestream out of its container and reads its image header. A codestream can itself hold names
 * and a profile, and only decoding finds its end, so one that comes from a source is never released as it is.
 */
export function inspectJpegXl(original: Buffer): Codestream {
  const bytes = startsWith(original, CONTAINER) ? unwrap(original) : original;
  if (!startsWith(bytes, SIGNATURE)) throw uncheckable('its container has no codestream');
  const fields = new Fields(bytes);
  const size = readSize(fields);
  const stream = { kind: 'jpeg-xl', bytes, ...size, complete: true } as const;
  if (fields.bits(1)) return { ...stream, precision: 8, components: 3, lossy: true, colour: 'RGB' };

  // Orientation, then whether there is an intrinsic size, a preview or an animation.
  if (fields.bits(1) && fields.bits(6)) throw uncheckable('it is rotated, or holds more than one picture');
  if (fields.bits(1)) throw uncheckable('its samples are floating point');
  const precision = fields.choice([8, 10, 12, 1], [0, 0, 0, 6]);
  fields.bits(1);
  if (fields.choice([0, 1, 2, 1], [0, 0, 4, 12]) > 0) throw uncheckable('it has extra channels');
  const lossy = fields.bits(1) === 1;
  const isGrey = readIsGrey(fields);
  return { ...stream, precision, components: isGrey ? 1 : 3, lossy, colour: isGrey ? undefined : 'RGB' };
}

function readIsGrey(fields: Fields): boolean {
  if (fields.bits(1)) return false;
  // Whether a profile follows comes before the colour space.
  fields.bits(1);
  return fields.choice([0, 1, 2, 18], [0, 0, 4, 6]) === 1;
}

function readSize(fields: Fields): { rows: number; columns: number } {
  const isSmall = fields.bits(1);
  const extent = () => (isSmall ? 8 * (1 + fields.bits(5)) : fields.choice([1, 1, 1, 1], [9, 13, 18, 30]));
  const rows = extent();
  const ratio = ASPECT_RATIOS[fields.bits(3) - 1];
  return { rows, columns: ratio ? Math.floor(rows * ratio + 1e-6) : extent() };
}

function unwrap(container: Buffer): Buffer {
  const parts: Buffer[] = [];
  for (const { type, content } of boxesIn(container)) {
    if (type === 'jxlc') return content;
    if (type !== 'jxlp') continue;
    parts.push(content.subarray(4));
    // The top bit of a part's index marks the last one.
    if ((content[0] ?? 0) >= 0x80) break;
  }
  return Buffer.concat(parts);
}
