import { isNative, Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { familyOf } from '../../shared/pixels/codestreams/families.ts';
import type { SyntaxTally } from '../../shared/pixels/syntax-tally.ts';
import { counted } from './terminal.ts';

interface Codec {
  readonly name: string;
  readonly syntaxes: readonly string[];
  /** What pydicom 3.0 decodes it with. */
  readonly plugins: readonly string[];
}

const CODECS: readonly Codec[] = [
  { name: 'JPEG-LS', syntaxes: [Syntax.jpegLs, Syntax.jpegLsNear], plugins: ['pyjpegls'] },
  {
    name: 'JPEG',
    syntaxes: [Syntax.jpegBaseline, Syntax.jpegExtended, Syntax.jpegLosslessAnyPredictor, Syntax.jpegLossless],
    plugins: ['pylibjpeg', 'pylibjpeg-libjpeg'],
  },
  {
    name: 'JPEG 2000',
    syntaxes: [Syntax.j2k, Syntax.j2kLossy, Syntax.htj2k, Syntax.htj2kRpcl, Syntax.htj2kLossy],
    plugins: ['pylibjpeg', 'pylibjpeg-openjpeg'],
  },
  { name: 'JPEG XL', syntaxes: [Syntax.jpegXl, Syntax.jpegXlRecompressed, Syntax.jpegXlLossy], plugins: [] },
];

const needsNoPlugin = (uid: string) => isNative(uid) || uid === Syntax.rle;
const isListed = (uid: string) => CODECS.some(({ syntaxes }) => syntaxes.includes(uid));
const listOf = (names: readonly string[]) => new Intl.ListFormat('en-GB').format(names);

/**
 * One line on how to read the images that were written, or none where pydicom reads them all by itself.
 * `command` is the one whose `--transfer-syntax` gives plain files.
 */
export function readingAdvice({ images, hasJpegLsVolumes }: SyntaxTally, command: string): string[] {
  const compressed = [...images.keys()].filter((uid) => !needsNoPlugin(uid));
  if (compressed.length === 0) return [];
  const rare = { name: 'video or a rare syntax', syntaxes: compressed.filter((uid) => !isListed(uid)), plugins: [] };
  const countOf = ({ syntaxes }: Codec) => syntaxes.reduce((sum, uid) => sum + (images.get(uid) ?? 0), 0);
  const used = [...CODECS, rare].filter((codec) => countOf(codec) > 0);
  const plugins = [...new Set(used.flatMap((codec) => codec.plugins))];
  const unread = used.filter((codec) => codec.plugins.length === 0).map(({ name }) => name);
  const advice = [
    plugins.length > 0 && `pydicom needs "pip install ${plugins.join(' ')}"`,
    unread.length > 0 && `pydicom cannot decode ${listOf(unread)}`,
    hasJpegLsVolumes && 'dcm2niix misreads multi-frame JPEG-LS',
    compressed.some(familyOf) && `for plain files, ${command} with --transfer-syntax explicit`,
  ];
  const kinds = used.map((codec) => `${counted(countOf(codec), 'image')} in ${codec.name}`);
  return [`To read ${listOf(kinds)}: ${advice.filter(Boolean).join('; ')}`];
}
