import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { ByteRange, type ByteSource } from '../dicom/byte-source.ts';
import type { Compression, Position } from './compression/inflate-piece.ts';
import { StreamIndex, type StreamIndexes, seekableStream } from './compression/seekable-stream.ts';

const INDEXED_POSITIONS = 2048;

/** A position as JSON. Its window holds content of the archive, so it can identify a patient. */
export type SavedPosition = Omit<Position, 'window' | 'lengths'> & {
  readonly window: string;
  readonly lengths: string;
};

/** One step inwards from a file: a range of it, or what it inflates to. `bytes` is the size of the result. */
export type Layer =
  | { readonly kind: 'range'; readonly offset: number; readonly bytes: number }
  | { readonly kind: Compression; readonly bytes: number; readonly from?: SavedPosition | undefined };

/** The cache of indexes of inflated streams, and this version of the file's key in it. */
export interface IndexCache {
  readonly indexes: StreamIndexes;
  readonly key: string;
}

const toText = (bytes: Buffer) => deflateRawSync(bytes).toString('base64');
const fromText = (text: string) => inflateRawSync(Buffer.from(text, 'base64'));

const save = (at: Position): SavedPosition => ({ ...at, window: toText(at.window), lengths: toText(at.lengths) });
const restore = (at: SavedPosition): Position => ({
  ...at,
  window: fromText(at.window),
  lengths: fromText(at.lengths),
});

/** Bytes inside a file, with the layers (ranges and decompressions) that lead to them. */
export class NestedSource {
  readonly source: ByteSource;
  readonly #memory: IndexCache;
  readonly #steps: readonly { readonly layer: Layer; readonly index?: StreamIndex }[];

  constructor(source: ByteSource, memory: IndexCache, steps: readonly { layer: Layer; index?: StreamIndex }[] = []) {
    this.source = source;
    this.#memory = memory;
    this.#steps = steps;
  }

  get isWholeFile(): boolean {
    return this.#steps.length === 0;
  }

  enter(layers: readonly Layer[]): NestedSource {
    return layers.reduce<NestedSource>((nested, layer) => nested.#enterOne(layer), this);
  }

  /** The layers that lead here, each with the nearest resume position before `offset` among those read so far. */
  layersFor(offset: number): Layer[] {
    let needed = offset;
    const outwards = this.#steps.toReversed().map(({ layer, index }): Layer => {
      if (layer.kind === 'range') needed += layer.offset;
      if (layer.kind === 'range' || !index) return layer;
      const position = index.positionBefore(needed);
      needed = Math.floor(position.bit / 8);
      return { kind: layer.kind, bytes: layer.bytes, ...(position.offset > 0 && { from: save(position) }) };
    });
    return outwards.reverse();
  }

  #enterOne(layer: Layer): NestedSource {
    const { indexes, key } = this.#memory;
    const memory = { indexes, key: `${key}/${layer.kind === 'range' ? layer.offset : layer.kind}` };
    if (layer.kind === 'range') {
      return new NestedSource(new ByteRange(this.source, layer.offset, layer.bytes), memory, [
        ...this.#steps,
        { layer },
      ]);
    }
    const index = indexes.of(memory.key, () => new StreamIndex(layer.bytes, INDEXED_POSITIONS));
    const { from } = layer;
    if (from && index.positionBefore(from.offset).offset < from.offset) index.addPosition(restore(from));
    const source = seekableStream(this.source, layer.kind, layer.bytes, index);
    return new NestedSource(source, memory, [...this.#steps, { layer, index }]);
  }
}
