import type { Dataset, Element } from './dataset.ts';
import type { PixelData } from './dicom-object.ts';
import { formatTag, isPrivateCreator, lookUp, Tag } from './dictionary.ts';
import { formatCount } from './errors.ts';
import type { DicomFile } from './read/read-dicom.ts';
import { BINARY_VRS } from './vr.ts';

const NAME_WIDTH = 52;
const FIRST_BYTES = 16;

const line = (indent: string, tag: number, name: string, vr: string, value: string) =>
  `${`${indent}${formatTag(tag)} ${name}`.padEnd(NAME_WIDTH)} ${vr} ${value}`.trimEnd();

function shown(element: Element, owner: Dataset): string {
  if (element.isEmpty) return '';
  if (element.items) return element.items.length === 1 ? '1 item' : `${element.items.length} items`;
  if (!BINARY_VRS.has(element.vr)) {
    return element.vr === 'AT'
      ? owner.numbers(element.tag).map(formatTag).join(' ')
      : `"${owner.strings(element.tag).join('\\')}"`;
  }
  const start = element.bulk ? '' : `: ${element.bytes.toString('hex', 0, FIRST_BYTES)}`;
  return `${formatCount(element.length)} bytes${start}${start && element.length > FIRST_BYTES ? '...' : ''}`;
}

function* linesOf(owner: Dataset, indent = '', elements = owner.elements): Generator<string> {
  for (const element of elements) {
    const { tag, vr, items = [] } = element;
    const creator = owner.privateCreator(tag);
    const name = isPrivateCreator(tag) ? 'PrivateCreator' : (lookUp(tag)?.keyword ?? (creator ? `[${creator}]` : ''));
    yield line(indent, tag, name, vr, shown(element, owner));
    for (const [index, item] of items.entries()) {
      yield `${indent}  Item ${index + 1}`;
      yield* linesOf(item, `${indent}    `);
    }
  }
}

function pixelLine(pixels: PixelData): string {
  if (pixels.kind === 'native') {
    return line(
      '',
      pixels.tag,
      lookUp(pixels.tag)?.keyword ?? '',
      pixels.vr,
      `${formatCount(pixels.bytes.size)} bytes`,
    );
  }
  const count = pixels.fragments.length;
  return line('', Tag.PixelData, 'PixelData', 'OB', count === 1 ? '1 fragment' : `${formatCount(count)} fragments`);
}

/** A file's attributes, one a line. Values are as they are: whoever prints them must escape control characters. */
export function* dumpText({ meta, dataset, pixels }: DicomFile): Generator<string> {
  const pixelTag = pixels?.kind === 'native' ? pixels.tag : Tag.PixelData;
  yield* linesOf(meta);
  yield* linesOf(
    dataset,
    '',
    dataset.elements.filter(({ tag }) => tag < pixelTag),
  );
  if (pixels) yield pixelLine(pixels);
  yield* linesOf(
    dataset,
    '',
    dataset.elements.filter(({ tag }) => tag >= pixelTag),
  );
}
