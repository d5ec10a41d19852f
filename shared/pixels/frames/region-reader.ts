import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { formatCount } from '../../dicom/errors.ts';
import { LIMITS } from '../../dicom/read/limits.ts';
import { FrameAttributes } from '../render/frame-attributes.ts';
import { blankLike, paste } from '../render/slide-mosaic.ts';
import { planeAround, type Tile, type TiledPlane } from '../render/slide-tiles.ts';
import { decodedSize, type Frame } from './frame.ts';
import { type Frames, openFrames } from './frame-reader.ts';
import { checkFrameIndex } from './frame-source.ts';
import { NativeFrames } from './native-frames.ts';
import { checkRegion, type FrameRegion, type Region, regionsOverlap } from './region.ts';

/**
 * Reads frames or parts of an image, and only the bytes that they need. Make one with `open`.
 * @throws The error of a source that cannot be read, from any method.
 * @example
 * ```ts
 * import { openDicom, RegionReader, valueRange } from 'dicom-airlock';
 *
 * const file = await openDicom('scan.dcm');
 * try {
 *   const reader = await RegionReader.open(file);
 *   console.log(valueRange(await reader.readRegion({ x: 4, y: 4, width: 8, height: 8 })));
 * } finally {
 *   file.close();
 * }
 * ```
 */
export class RegionReader {
  readonly dataset: Dataset;
  readonly frameCount: number;
  readonly #frames: Frames;
  #plane: { frame: number; plane: TiledPlane | undefined } | undefined;

  /**
   * A reader for what `openDicom` or `readDicom` gave.
   * @throws {DicomError} If the object has no pixel data, no decoder reads its transfer syntax, or the pixel data does
   *   not match the header.
   */
  static async open(object: DicomObject): Promise<RegionReader> {
    return new RegionReader(object.dataset, await openFrames(object));
  }

  private constructor(dataset: Dataset, frames: Frames) {
    this.dataset = dataset;
    this.frameCount = frames.count;
    this.#frames = frames;
  }

  /**
   * One decoded frame. The samples are a copy, which the caller may change.
   * @throws {RangeError} If there is no such frame.
   * @throws {DicomError} If a frame cannot be decoded.
   */
  async readFrame(index = 0): Promise<Frame> {
    const frame = await this.#frames.read(index);
    return { ...frame, samples: frame.samples.slice() };
  }

  /**
   * A region of one frame. Of uncompressed data only its rows are read; a compressed frame is decoded whole.
   * @throws {RangeError} If there is no such frame, or the region is not within it.
   * @throws {DicomError} If a frame cannot be decoded.
   */
  async readRegion(region: FrameRegion): Promise<Frame> {
    const { frame = 0, x, y, height } = region;
    const frames = this.#frames;
    const byRow = frames instanceof NativeFrames && !(frames.subsampled && frames.layout.columns % 2);
    if (byRow) checkRegion(region, frames.layout.columns, frames.layout.rows);
    const part = await (byRow ? frames.readRows(frame, y, height) : frames.read(frame));
    if (!byRow) checkRegion(region, part.columns, part.rows);
    const result = blankLike(part, region);
    paste(part, { x: -x, y: byRow ? 0 : -y }, result);
    return result;
  }

  /**
   * A region of a tiled image's total pixel matrix, in the focal plane and optical path of `frame`.
   * @throws {RangeError} If the image is not tiled or has no such frame, or the region is outside it or over 512 MiB.
   * @throws {DicomError} If a frame cannot be decoded.
   */
  async readTiledRegion(region: FrameRegion): Promise<Frame> {
    const { frame = 0 } = region;
    checkFrameIndex(frame, this.frameCount);
    if (this.#plane?.frame !== frame) {
      this.#plane = { frame, plane: planeAround(this.dataset, this.frameCount, frame, this.frameCount) };
    }
    const { plane } = this.#plane;
    if (!plane) throw new RangeError('The image is not tiled');
    checkRegion(region, plane.width, plane.height);
    let result: Frame | undefined;
    for (const { index, x, y } of this.#tilesUnder(region, plane, frame)) {
      const tile = await this.#frames.read(index);
      result ??= boundedBlank(tile, region);
      paste(tile, { x: x - region.x, y: y - region.y }, result);
    }
    return result ?? boundedBlank(await this.#frames.read(frame), region);
  }

  /** Of tiles at one position, the one nearest in depth to `frame`. */
  #tilesUnder(region: Region, { tiles, tileWidth, tileHeight }: TiledPlane, frame: number): Iterable<Tile> {
    const depthOf = (index: number) =>
      new FrameAttributes(this.dataset, index)
        .group(Tag.PlanePositionSlideSequence)
        .number(Tag.ZOffsetInSlideCoordinateSystem) ?? 0;
    const distance = ({ index }: Tile) => Math.abs(depthOf(index) - depthOf(frame));
    const nearest = new Map<string, Tile>();
    for (const tile of tiles) {
      if (!regionsOverlap(region, { x: tile.x, y: tile.y, width: tileWidth, height: tileHeight })) continue;
      const rival = nearest.get(`${tile.x} ${tile.y}`);
      if (!rival || distance(tile) < distance(rival)) nearest.set(`${tile.x} ${tile.y}`, tile);
    }
    return nearest.values();
  }
}

function boundedBlank(tile: Frame, region: Region): Frame {
  if (decodedSize({ ...tile, columns: region.width, rows: region.height }) <= LIMITS.frameBytes)
    return blankLike(tile, region);
  throw new RangeError(`A region can hold ${formatCount(LIMITS.frameBytes)} bytes at most: read it in parts`);
}
