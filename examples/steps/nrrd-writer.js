/** @param {import('../../index.ts').Toolkit} toolkit */
export const nrrdWriter = ({ defineWriter }) =>
  defineWriter({
    name: 'nrrd',
    version: '1.0.0',
    description: "Writes a stack's stored values and spacing as a NRRD file, without its place in the patient.",
    write({ columns, rows, slices, samplesPerPixel, spacing, samples, bitsAllocated, signed, float }) {
      const integer = `${signed ? 'int' : 'uint'}${Math.max(8, bitsAllocated)}`;
      const hasChannels = samplesPerPixel > 1;
      const header = [
        'NRRD0004',
        `type: ${float ? (bitsAllocated === 32 ? 'float' : 'double') : integer}`,
        `dimension: ${hasChannels ? 4 : 3}`,
        `sizes: ${hasChannels ? `${samplesPerPixel} ` : ''}${columns} ${rows} ${slices}`,
        `spacings: ${hasChannels ? 'nan ' : ''}${spacing.join(' ')}`,
        'endian: little',
        'encoding: raw',
      ];
      const data = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
      return { name: 'volume.nrrd', content: Buffer.concat([Buffer.from(`${header.join('\n')}\n\n`), data]) };
    },
  });
