import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { ByteRange, type ByteSource } from '../dicom/byte-source.ts';
import type { Compression, Position } from './compression/inflate-piece.ts';
import { StreamIndex, type StreamIndexes, seekableStream } from './compression/seekable-stream.ts';

const INDEXED_POSITIONS = 2048;

/** A position as JSON. Its window is content of the archive, and as identifying as that. */
export type SavedPosition = Omit<Position, 'window' | 'lengths'> & {
  readonly window: string;
  readonly lengths: string;
};

/** One step inwards from a file: a range of it, or what it inflates to. `bytes` is the size of the result. */
export type Layer =
  | { readonly kind: 'range'; readonly offset: number; readonly bytes: number }
  | { readonly kind: Compression; readonly bytes: number; readonly from?: SavedPosition | undefined };

/** Where streams that were inflated before are remembered, and a name for this version of the file. */
export interface Memory {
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

/** Bytes somewhere inside a file, with the way to them. */
export class Place {
  readonly source: ByteSource;
  readonly #memory: Memory;
  readonly #steps: readonly { readonly layer: Layer; readonly index?: StreamIndex }[];

  constructor(source: ByteSource, memory: Memory, steps: readonly { layer: Layer; index?: StreamIndex }[] = []) {
    this.source = source;
    this.#memory = memory;
    this.#steps = steps;
  }

  get isWholeFile(): boolean {
    return this.#steps.length === 0;
  }

  enter(layers: readonly Layer[]): Place {
    return layers.reduce<Place>((place, layer) => place.#enterOne(layer), this);
  }

  /** The way here, with positions from which `offset` is soon reached. They are known once it has been read past. */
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

  #enterOne(layer: Layer): Place {
    const { indexes, key } = this.#memory;
    const memory = { indexes, key: `${key}/${layer.kind === 'range' ? layer.offset : layer.kind}` };
    if (layer.kind === 'range') {
      return new Place(new ByteRange(this.source, layer.offset, layer.bytes), memory, [...this.#steps, { layer }]);
    }
    const index = indexes.of(memory.key, () => new StreamIndex(layer.bytes, INDEXED_POSITIONS));
    const { from } = layer;
    if (from && index.positionBefore(from.offset).offset < from.offset) index.addPosition(restore(from));
    const source = seekableStream(this.source, layer.kind, layer.bytes, index);
    return new Place(source, memory, [...this.#steps, { layer, index }]);
  }
}
