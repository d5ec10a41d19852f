// GE's Protocol Data Block: the length of a gzip stream, then that stream, which holds lines of `KEY "value"`.
import { gunzipSync, gzipSync } from 'node:zlib';
import { throwIfMachineFault } from '../../../errors/machine-fault.ts';

const LENGTH_BYTES = 4;
const LARGEST_TEXT = 1024 * 1024;
const LINE = /^(\w{1,32}) "([^"]{0,512})"\r?$/;
const NUMBER = /^-?\d{1,6}(\.\d{1,6})?$/;
/** The byte of a gzip header that names the system which wrote it, and its value for Unix. RFC 1952 2.3.1. */
const SYSTEM = { at: 9, unix: 3 };

type Rebuild = (value: string) => string | undefined;

const number: Rebuild = (value) => (NUMBER.test(value) ? value : undefined);
const numberList: Rebuild = (value) =>
  value.split(';').every((each) => !each || NUMBER.test(each)) ? value : undefined;
const term =
  (...terms: string[]): Rebuild =>
  (value) =>
    terms.includes(value) ? value : number(value);

const OPTIONS = new Set(
  `ARC Asset BSP CCOMP CL CS DIFF DrPr EDR EPI Fast FC Flex FMRI FR Gat HB HS IDEAL IrP MPh MPhVar MT Nav NPW PROMO RC
  RTr Seq Spiral SqPx SS T2P TRF VBw ZIP2 ZIP4 ZIP512 ZIP1024`.split(/\s+/),
);
const knownOptions: Rebuild = (value) =>
  value
    .split(/, */)
    .filter((option) => OPTIONS.has(option))
    .join(', ');

const each = (keys: string, rebuild: Rebuild) => keys.split(/\s+/).map((key) => [key, rebuild] as const);

export const PROTOCOL_KEYS: ReadonlyMap<string, Rebuild> = new Map([
  ...each('SLICEORDER VIEWORDER NOSLC MBACCEL PHASEACCEL SLICEACCEL NUMSHOTS NECHO DUMACQ SLPERLOC DELACQNOAV', number),
  ...each('FLIPANG TI NEX FOV PHASEFOV SLTHICK SPC MATRIXX MATRIXY TRREST TRACTIVE INITSTATE', number),
  ...each('DIFNUMDIRS DIFNUMT2 NUMBVALUE DUALSPINECHO DISTORTIONCORRECTION', number),
  ...each('MULTIBVALUE MULTINEXVALUE PHASEDELAYS1', numberList),
  ...each('TE TR DELACQ', term('Minimum', 'Min Full')),
  ...each('IOPT', knownOptions),
  ...each('PSEQ', term('Spin Echo', 'Gradient Echo', 'FSE-XL', 'SPGR', 'IR', 'FIESTA', 'Cube', 'BRAVO', '3DASL')),
  ...each('IMODE', term('2D', '3D', 'Cine', 'MRS')),
  ...each('PLANE', term('AXIAL', 'SAGITTAL', 'CORONAL', 'OBLIQUE', '3-PLANE')),
  ...each('SWAPPF', term('R/L', 'A/P', 'S/I', 'Unswap', 'Swap')),
]);

function textIn(bytes: Buffer): string | undefined {
  if (bytes.length < LENGTH_BYTES) return undefined;
  try {
    const stream = bytes.subarray(LENGTH_BYTES, LENGTH_BYTES + bytes.readUInt32LE(0));
    return gunzipSync(stream, { maxOutputLength: LARGEST_TEXT }).toString('latin1');
  } catch (error) {
    throwIfMachineFault(error);
    return undefined;
  }
}

/** A new block with only the known settings. Undefined where the block cannot be read, or has none of them. */
export function rebuildProtocolBlock(bytes: Buffer): Buffer | undefined {
  const lines = (textIn(bytes) ?? '').split('\n').flatMap((line) => {
    const [, key = '', value = ''] = LINE.exec(line) ?? [];
    const kept = PROTOCOL_KEYS.get(key)?.(value);
    return kept ? [`${key} "${kept}"\n`] : [];
  });
  if (lines.length === 0) return undefined;
  // dcm2niix finds SLICEORDER only after a line break. Stored, not deflated: zlib's versions compress differently.
  const stream = gzipSync(`\n${lines.join('')}`, { level: 0 });
  stream[SYSTEM.at] = SYSTEM.unix;
  const block = Buffer.alloc(LENGTH_BYTES + stream.length + (stream.length % 2));
  block.writeUInt32LE(stream.length);
  stream.copy(block, LENGTH_BYTES);
  return block;
}
