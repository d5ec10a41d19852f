import { failedToLoad } from '../../../errors/machine-fault.ts';
import { KERNELS } from './kernels.generated.ts';
import { WEIGHTS } from './weights.generated.ts';

/** The longest side of a tile, in pixels. Larger images are screened tile by tile, so the memory never grows. */
export const TILE = 1024;
/** In cells. The map has a border of empty ones, as wide as a layer reaches. */
export const MAP = { side: TILE / 4 + 8, border: 4 };
const MOST_CELLS = (TILE / 4) ** 2 + 8;

/** The bytes of each part of the memory. */
const AREAS = {
  reserved: 1024,
  weights: 2 * 1024 * 1024,
  tile: 2 * (TILE + 24) * (TILE + 10),
  cells: 4 * MOST_CELLS,
  map: 4 * MAP.side ** 2,
  taps: 4 * 9 * MOST_CELLS,
  counting: 4 * MOST_CELLS,
  first: 4 * 65 * MOST_CELLS,
  second: 4 * 32 * MOST_CELLS,
};

/** See kernels.as.ts. */
type Kernels = Record<
  'widen' | 'fillBorder' | 'halve' | 'strokeCells' | 'patches' | 'numberCells' | 'neighbours' | 'convolve',
  (...numbers: number[]) => number
>;

/** Node's types leave this global to the DOM's. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

export interface Layer {
  readonly address: number;
  /** Taps times input channels. */
  readonly inputs: number;
  /** Rounded up to a multiple of eight. */
  readonly outputs: number;
}

/** The values that one layer hands to the next: so many channels for each place, after a place of zeros. */
export interface Features {
  readonly address: number;
  readonly channels: number;
}

function floatsOf(base64: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer);
}

/**
 * Runs the screen's networks. A general runtime would be a dependency of 100 MB, and could not skip the cells without
 * strokes, which is what makes the screen fast.
 */
class Machine {
  readonly kernels: Kernels;
  readonly at: Record<keyof typeof AREAS, number>;
  readonly levels: Uint16Array;
  readonly integers: Int32Array;
  readonly floats: Float32Array;
  readonly networks: Record<keyof typeof WEIGHTS, readonly Layer[]>;
  #weightsEnd: number;

  constructor() {
    this.at = { ...AREAS };
    let end = 0;
    for (const name of Object.keys(AREAS) as (keyof typeof AREAS)[]) {
      this.at[name] = end;
      end += Math.ceil(AREAS[name] / 64) * 64;
    }
    const pages = Math.ceil(end / 0x10000);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const module = new WebAssembly.Module(Buffer.from(KERNELS, 'base64'));
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports;
    this.levels = new Uint16Array(memory.buffer);
    this.integers = new Int32Array(memory.buffer);
    this.floats = new Float32Array(memory.buffer);
    for (let index = 0; index < MOST_CELLS; index++) this.integers[this.at.counting / 4 + index] = index + 1;
    this.#weightsEnd = this.at.weights;
    const load = (name: keyof typeof WEIGHTS) => WEIGHTS[name].map((layer) => this.#load(layer));
    this.networks = { sieve: load('sieve'), locator: load('locator'), reader: load('reader') };
  }

  #load(stored: (typeof WEIGHTS)['sieve'][number]): Layer {
    const [biases, scales] = [floatsOf(stored.biases), floatsOf(stored.scales)];
    const weights = new Int8Array(Buffer.from(stored.weights, 'base64'));
    const [address, inputs, outputs] = [
      this.#weightsEnd,
      weights.length / biases.length,
      8 * Math.ceil(biases.length / 8),
    ];
    const { floats } = this;
    for (let output = 0; output < biases.length; output++) {
      const start = address / 4 + (output - (output % 8)) * (inputs + 1) + (output % 8);
      const scale = scales[output] as number;
      floats[start] = biases[output] as number;
      for (let input = 0; input < inputs; input++)
        floats[start + 8 * (input + 1)] = scale * (weights[output * inputs + input] as number);
    }
    this.#weightsEnd += 4 * outputs * (inputs + 1);
    return { address, inputs, outputs };
  }

  /** Gives `count` places. Where a layer reads several places for each, their numbers must be in `taps`. */
  apply({ address, inputs, outputs }: Layer, from: Features, count: number, isLast = false): Features {
    const { at } = this;
    const tapCount = inputs / from.channels;
    const to = from.address === at.first ? at.second : at.first;
    if (tapCount > 1) this.integers.fill(0, at.taps / 4 + count * tapCount, at.taps / 4 + (count + 3) * tapCount);
    const [taps, floor] = [tapCount > 1 ? at.taps : at.counting, isLast ? Number.NEGATIVE_INFINITY : 0];
    this.kernels.convolve(from.address, from.channels, taps, tapCount, count, address, outputs, floor, to);
    return { address: to, channels: outputs };
  }

  /** A view of the memory, which the next layer may overwrite. */
  valuesOf({ address, channels }: Features, count: number): Float32Array {
    return this.floats.subarray(address / 4 + channels, address / 4 + channels * (count + 1));
  }
}

let shared: Machine | undefined;

/** One for each thread. It is only used synchronously, so objects that are processed side by side cannot meet in it. */
export function machine(): Machine {
  try {
    shared ??= new Machine();
  } catch (error) {
    throw failedToLoad('the text screen', error);
  }
  return shared;
}
