// Pixels as the server sends them and the browser windows them. It imports nothing, as both compile it.

/** A frame, or a projection of many. */
export interface Plane {
  readonly width: number;
  readonly height: number;
  /** 1 for grey, 3 for interleaved RGB. */
  readonly channels: number;
  /** A pixel's height over its width. */
  readonly aspect: number;
  /** Whether low values are shown bright. */
  readonly isInverted: boolean;
  /** The window that the header gives. */
  readonly window?: Window | undefined;
  /** In the modality's units, with no window applied. */
  readonly values: Uint8Array | Float32Array;
}

export interface Window {
  readonly center: number;
  readonly width: number;
}

export interface Packet<Facts> {
  readonly facts: Facts;
  readonly planes: readonly Plane[];
}

const WORD = 4;
const padded = (length: number) => Math.ceil(length / WORD) * WORD;

/** The length of a JSON text, that text, and then each plane's values, all aligned to four bytes. */
export function pack<Facts>({ facts, planes }: Packet<Facts>): Uint8Array {
  const formats = planes.map(({ values, ...format }) => ({ ...format, isFloat: values instanceof Float32Array }));
  const text = new TextEncoder().encode(JSON.stringify({ facts, formats }));
  const parts = [Uint32Array.of(text.length), text, ...planes.map(({ values }) => values)];
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + padded(part.byteLength), 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of parts) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += padded(byteLength);
  }
  return bytes;
}

export function unpack<Facts>(buffer: ArrayBuffer): Packet<Facts> {
  const [length = 0] = new Uint32Array(buffer, 0, 1);
  const text = new TextDecoder().decode(new Uint8Array(buffer, WORD, length));
  const { facts, formats }: { facts: Facts; formats: (Omit<Plane, 'values'> & { isFloat: boolean })[] } =
    JSON.parse(text);
  let at = WORD + padded(length);
  const planes = formats.map(({ isFloat, ...format }) => {
    const values = new (isFloat ? Float32Array : Uint8Array)(
      buffer,
      at,
      format.width * format.height * format.channels,
    );
    at += padded(values.byteLength);
    return { ...format, values };
  });
  return { facts, planes };
}

/** The window from a plane's lowest finite value to its highest, which hides nothing. */
export function fullRange({ values }: Plane): Window {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < values.length; at++) {
    const value = values[at] as number;
    if (value < low && value !== Number.NEGATIVE_INFINITY) low = value;
    if (value > high && value !== Number.POSITIVE_INFINITY) high = value;
  }
  return low <= high ? { center: (low + high) / 2, width: high - low || 1 } : { center: 0, width: 1 };
}

export type Extreme = 'maximum' | 'minimum';
export const EXTREMES: readonly Extreme[] = ['maximum', 'minimum'];

/** Keeps the highest or the lowest value at each pixel. It grows to the largest plane, aligned at the top left. */
function fold(kept: Plane | undefined, plane: Plane, extreme: Extreme): Plane {
  const { channels } = plane;
  const [width, height] = [Math.max(kept?.width ?? 0, plane.width), Math.max(kept?.height ?? 0, plane.height)];
  const isMaximum = extreme === 'maximum';
  if (kept?.width !== width || kept.height !== height) {
    const values = new Float32Array(width * height * channels).fill(isMaximum ? -Infinity : Infinity);
    const grown = { ...(kept ?? plane), window: undefined, width, height, values };
    return fold(kept ? fold(grown, kept, extreme) : grown, plane, extreme);
  }
  const [into, from, run] = [kept.values, plane.values, plane.width * channels];
  for (let row = 0; row < plane.height; row++) {
    for (let at = row * run, to = row * width * channels, end = at + run; at < end; at++, to++) {
      const value = from[at] as number;
      if (isMaximum ? value > (into[to] as number) : value < (into[to] as number)) into[to] = value;
    }
  }
  return kept;
}

/** The maximum and the minimum of many planes. Grey and colour have other units, so each has its own pair. */
export class Projection {
  readonly #planes = { maximum: new Map<number, Plane>(), minimum: new Map<number, Plane>() };

  add(plane: Plane, extremes = EXTREMES): void {
    for (const extreme of extremes) {
      const kept = this.#planes[extreme];
      kept.set(plane.channels, fold(kept.get(plane.channels), plane, extreme));
    }
  }

  /** Takes in the `planes` of another projection. */
  merge(planes: readonly Plane[]): void {
    for (const [index, plane] of planes.entries()) this.add(plane, [extremeAt(index)]);
  }

  /** Each maximum is followed by its minimum. */
  get planes(): Plane[] {
    const { maximum, minimum } = this.#planes;
    return [...maximum].flatMap(([channels, plane]) => [plane, minimum.get(channels) ?? plane]);
  }
}

export const extremeAt = (index: number): Extreme => (index % 2 === 0 ? 'maximum' : 'minimum');
