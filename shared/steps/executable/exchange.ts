import { appendFile, lstat, mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Dataset } from '../../dicom/dataset.ts';
import { isKeyword, lookUp, Tag } from '../../dicom/dictionary.ts';
import { formatCount } from '../../dicom/errors.ts';
import { BINARY_VRS, STRING_VRS } from '../../dicom/vr.ts';
import { checkedBytes } from '../../pixels/creation/image-format.ts';
import { bytesOf, decodedSize, type FrameFormat, sampleCount, samplesIn } from '../../pixels/frames/frame.ts';
import { Image } from '../image.ts';
import type { ExtraFile, PortType, PortValues } from '../step.ts';
import { LARGEST_VOLUME_BYTES, type Volume } from '../volume.ts';

export type ProgramInput = PortValues[Exclude<PortType, 'file'>];

const LARGEST_HEADER_BYTES = 16 * 1024 * 1024;

/** Standard attributes by keyword, each a list of text, numbers or items. Binary values are left out. */
function plainAttributes(header: Dataset): Record<string, unknown[]> {
  const entries = header.elements.flatMap(({ tag, vr, items }) => {
    const keyword = lookUp(tag)?.keyword;
    if (!keyword || BINARY_VRS.has(vr)) return [];
    const isText = STRING_VRS.has(vr) && vr !== 'DS' && vr !== 'IS';
    return [[keyword, items?.map(plainAttributes) ?? (isText ? header.strings(tag) : header.numbers(tag))]];
  });
  return Object.fromEntries(entries);
}

function describeSamples(format: FrameFormat, frames: number, file: string) {
  const { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, signed, float, photometric } = format;
  const dtype = `${float ? 'float' : signed ? 'int' : 'uint'}${Math.max(8, bitsAllocated)}`;
  return { file, dtype, shape: [frames, rows, columns, samplesPerPixel], bitsStored, photometric };
}

/** Writes an input's samples below `folder`, and returns what `job.json` says of it. */
export async function writeInput(folder: string, port: string, input: ProgramInput): Promise<object> {
  if (input instanceof Dataset) return { attributes: plainAttributes(input) };
  const file = `in/${port}.raw`;
  if (!(input instanceof Image)) {
    await writeFile(join(folder, file), bytesOf(input.samples));
    const attributes = plainAttributes(input.headers[0] as Dataset);
    return { ...describeSamples(input, input.slices, file), spacing: input.spacing, attributes };
  }
  const first = await input.frame(0);
  if (input.frameCount * decodedSize(first) > LARGEST_VOLUME_BYTES) {
    throw new RangeError(`its input "${port}" would be over ${formatCount(LARGEST_VOLUME_BYTES)} bytes`);
  }
  for (let index = 0; index < input.frameCount; index++) {
    await appendFile(join(folder, file), bytesOf((index === 0 ? first : await input.frame(index)).samples));
  }
  return { ...describeSamples(first, input.frameCount, file), attributes: plainAttributes(input.header) };
}

/** Makes room for an output, and returns what `job.json` says of it. */
export async function offerOutput(folder: string, port: string, type: PortType): Promise<object> {
  if (type !== 'file') return { file: `out/${port}.${type === 'header' ? 'json' : 'raw'}` };
  await mkdir(join(folder, 'out', port));
  return { folder: `out/${port}` };
}

async function readBounded(folder: string, file: string, most: number): Promise<Buffer> {
  const stats = await lstat(join(folder, file)).catch(() => undefined);
  if (!stats?.isFile()) throw new Error(`it did not write the file ${file}`);
  if (stats.size > most) throw new RangeError(`${file} is over ${formatCount(most)} bytes`);
  return readFile(join(folder, file));
}

async function readExtraFile(folder: string, port: string): Promise<ExtraFile> {
  const [name, ...others] = await readdir(join(folder, 'out', port));
  if (name === undefined || others.length > 0) throw new Error(`it must write exactly one file into out/${port}`);
  return { name, content: await readBounded(folder, `out/${port}/${name}`, LARGEST_VOLUME_BYTES) };
}

async function readHeader(folder: string, file: string, header: Dataset): Promise<Dataset> {
  const text = String(await readBounded(folder, file, LARGEST_HEADER_BYTES));
  const changes = await (async () => JSON.parse(text))().catch(() => undefined);
  if (changes?.constructor !== Object) throw new TypeError(`${file} must hold a JSON object of attributes by keyword`);
  const changed = header.clone();
  for (const [keyword, value] of Object.entries(changes)) {
    if (value === null && isKeyword(keyword)) changed.delete(Tag[keyword]);
    else changed.assign({ [keyword]: value });
  }
  return changed;
}

async function readSamples(folder: string, file: string, format: FrameFormat, frames: number) {
  const size = frames * decodedSize(format);
  const bytes = await readBounded(folder, file, size);
  if (bytes.length < size) {
    throw new RangeError(`${file} has ${formatCount(bytes.length)} bytes, and its input ${formatCount(size)}`);
  }
  return samplesIn(checkedBytes(bytes, { ...format, rows: format.rows * frames }), format);
}

/** Reads an output. Pixels have the shape and type of `main`, the first input. */
export async function readOutput(folder: string, port: string, type: PortType, main: ProgramInput) {
  if (type === 'file') return readExtraFile(folder, port);
  if (type === 'header')
    return readHeader(folder, `out/${port}.json`, main instanceof Image ? main.header : (main as Dataset));
  const file = `out/${port}.raw`;
  if (!(main instanceof Image)) {
    const volume = main as Volume;
    return { ...volume, samples: await readSamples(folder, file, volume, volume.slices) };
  }
  const { samples: _, ...format } = await main.frame(0);
  const samples = await readSamples(folder, file, format, main.frameCount);
  const count = sampleCount(format);
  return new Image(main.header, main.frameCount, async (index) => ({
    ...format,
    samples: samples.subarray(index * count, (index + 1) * count),
  }));
}
