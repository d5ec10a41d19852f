/** White space, and comments that run to the end of their line. */
const GAP = String.raw`(?:\s|#[^\r\n]*[\r\n])+`;
const HEADER = new RegExp(String.raw`^P5${GAP}(\d+)${GAP}(\d+)${GAP}(\d+)\s`);

/** @param {Buffer} bytes */
const headerOf = (bytes) => HEADER.exec(bytes.toString('latin1', 0, 4096));

/** @param {import('../../index.ts').Toolkit} toolkit */
export const pgmReader = ({ defineReader }) =>
  defineReader({
    name: 'pgm',
    version: '1.0.0',
    description: 'Reads a binary PGM (Netpbm P5) picture of 8 or 16 bits as a secondary capture.',
    recognises: (head) => headerOf(head) !== null,
    read(bytes) {
      const [header = '', columns, rows, white] = headerOf(bytes) ?? [];
      const bitsAllocated = Number(white) > 255 ? 16 : 8;
      const samples = Buffer.from(bytes.subarray(header.length));
      // PGM is big-endian.
      if (bitsAllocated === 16) samples.swap16();
      const comments = Array.from(header.matchAll(/#\s*([^\r\n]*)/g), ([, text]) => text).join('\n');
      const attributes = { ImageComments: comments || undefined };
      return { columns: Number(columns), rows: Number(rows), bitsAllocated, samples, attributes };
    },
  });
