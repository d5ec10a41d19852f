import { DicomError } from '../../dicom/errors.ts';
import { LookupTable, type TableDescriptor, uint16sOf } from './lookup-table.ts';

const DISCRETE = 0;
const LINEAR = 1;
const INDIRECT = 2;

const malformed = (problem: string) => new DicomError('malformed', `A segmented palette ${problem}`);

/** Expands Segmented Palette Color Lookup Table Data, PS3.3 C.7.9.2. */
export function expandSegments(descriptor: TableDescriptor, bytes: Buffer): LookupTable {
  const unit = descriptor.bits === 8 ? 1 : 2;
  const data = unit === 1 ? bytes : uint16sOf(bytes);
  const entries: number[] = [];

  /** Returns where the next segment starts. */
  function expand(start: number, copied: boolean): number {
    const [kind, length = 0] = [data[start], data[start + 1]];
    const at = start + 2;
    const end = at + (kind === DISCRETE ? length : kind === LINEAR ? 1 : 4 / unit);
    if (end > data.length) throw malformed('ends within a segment');
    // Copies of empty segments would take time without ever filling the table.
    if (copied && length === 0) throw malformed('copies an empty segment');
    if (kind === DISCRETE) for (const entry of data.subarray(at, end)) entries.push(entry);
    else if (kind === LINEAR) {
      const from = entries.at(-1);
      if (from === undefined) throw malformed('starts with a linear segment');
      const rise = (data[at] as number) - from;
      for (let step = 1; step <= length; step++) entries.push(Math.round(from + (rise * step) / length));
    } else if (kind === INDIRECT && !copied) {
      let next = Math.floor(bytes.readUInt32LE(at * unit) / unit);
      for (let n = 0; n < length && entries.length < descriptor.count; n++) next = expand(next, true);
    } else throw malformed(copied ? 'copies a segment that is neither discrete nor linear' : 'has an unknown segment');
    return end;
  }

  // One unit may remain, as padding.
  for (let at = 0; at + 1 < data.length && entries.length < descriptor.count; ) at = expand(at, false);
  if (entries.length === 0) throw malformed('has no entries');
  return new LookupTable(descriptor, Uint16Array.from(entries.slice(0, descriptor.count)));
}
