import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Frame } from '../frames/frame.ts';
import { type LookupTable, readDescriptor, readTable } from './lookup-table.ts';
import { expandSegments } from './segmented-table.ts';

export type Palette = readonly [red: LookupTable, green: LookupTable, blue: LookupTable];

/** PS3.3 C.7.6.3.1.5 and C.7.9. Undefined unless all three tables are there. */
export function readPalette(dataset: Dataset, signedInput: boolean): Palette | undefined {
  const [red, green, blue] = (['Red', 'Green', 'Blue'] as const).map((colour) => {
    const descriptor = readDescriptor(dataset, Tag[`${colour}PaletteColorLookupTableDescriptor`], signedInput);
    if (!descriptor) return undefined;
    const segments = dataset.get(Tag[`Segmented${colour}PaletteColorLookupTableData`]);
    const plain = readTable(descriptor, dataset.get(Tag[`${colour}PaletteColorLookupTableData`])?.bytes);
    return plain ?? (segments && expandSegments(descriptor, segments.bytes));
  });
  return red && green && blue && [red, green, blue];
}

/**
 * Colours each stored value. Given `grey`, the palette is a supplemental one, and values below its
 * first entry keep their grey level, PS3.3 C.8.16.2.1.1.1.
 */
export function applyPalette({ samples }: Frame, palette: Palette, grey?: Uint8Array): Uint8Array {
  // Whatever the descriptor says, devices put 8-bit entries in either byte of a word.
  const scale = palette.some((table) => table.largestEntry > 255)
    ? 255 / Math.max(...palette.map((table) => table.fullScale))
    : 1;
  const rgb = new Uint8Array(samples.length * 3);
  for (const [channel, table] of palette.entries()) {
    for (let at = 0; at < samples.length; at++) {
      const value = samples[at] as number;
      rgb[3 * at + channel] = grey && value < table.first ? (grey[at] as number) : table.at(value) * scale + 0.5;
    }
  }
  return rgb;
}
