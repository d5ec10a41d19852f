import sharp from 'sharp';
import type { Region } from '../../shared/pixels/frames/region.ts';
import type { Random } from './random.ts';

const FONTS = [
  'DejaVu Sans',
  'DejaVu Sans Mono',
  'DejaVu Serif',
  'Liberation Sans',
  'Liberation Sans Narrow',
  'Liberation Mono',
  'Liberation Serif',
  'URW Gothic',
];
const SURNAMES = ['Okonkwo', 'Lindqvist', 'Marrowgate', 'Ng', 'Fitzwilliam', 'Delacroix', 'Yamashita', 'Quigley'];
const GIVEN_NAMES = ['Tindra', 'Joaquim', 'Li', 'Priya', 'Wolfgang', 'Amy', 'Ibrahim'];
const PLACES = ['General Hospital', 'Medical Center', 'Imaging', 'Clinic'];

/** The opacity of each pixel of a line of text, from 0 to 255. */
export interface Lettering extends Pick<Region, 'width' | 'height'> {
  readonly ink: Uint8Array;
  readonly description: string;
}

function inventText({ pick, integer }: Random): string {
  const twoDigits = (most: number) => String(integer(1, most)).padStart(2, '0');
  const text = pick([
    () => `${pick(SURNAMES)}${pick([', ', '^', ' '])}${pick(GIVEN_NAMES)}`,
    () => `${pick(['', 'ID: ', 'MRN ', 'Acc#'])}${integer(100000, 999999999)}`,
    () => [twoDigits(28), twoDigits(12), integer(1930, 2025)].join(pick(['/', '-', '.'])),
    () => `${pick(SURNAMES)} ${pick(PLACES)}`,
  ])();
  return pick([text, text.toUpperCase()]);
}

/** An invented name, ID, date or institution. One in ten runs upwards, and one in four has no anti-aliasing. */
export async function lettering(random: Random, fontSize: number): Promise<Lettering> {
  const [text, font] = [inventText(random), `${random.pick(FONTS)}, ${random.pick(['', '', 'Bold '])}${fontSize}`];
  const [angle, isJagged] = [random.next() < 0.1 ? 270 : 0, random.next() < 0.25];
  const line = await sharp({ text: { text, font, dpi: 72 } })
    .png()
    .toBuffer();
  const { data, info } = await sharp(line).rotate(angle).extractChannel(0).raw().toBuffer({ resolveWithObject: true });
  const ink = isJagged ? data.map((opacity) => (opacity > 96 ? 255 : 0)) : data;
  const description = `"${text}", ${font} px${angle ? ', upwards' : ''}${isJagged ? ', jagged' : ''}`;
  return { width: info.width, height: info.height, ink, description };
}
