import { type Form, rebuiltText } from './forms.ts';

/** The parts from which makers and research groups build the names of pulse sequences. */
const PARTS = `aal abcd afi ase asl blade bloch bold bravo casl ciss cmrr csi cube cv db de dradial dess diff dki dti dual dwi
  dyn efgre ep epi fairest fast fid field fiesta fl flair flash fse fwf gr grase gre haste hyper hyperband ir jw lava
  loopingstar map mapping mb me medic mega memp merge mp mpr multi mux navigator ns pace pasl pc pcasl pepolar phc press
  probe prop psif radial rage resolve rt scout se seg simple slaser sms space spc spcr spgr spiral ssfse st steam stejskal svs
  swan swi tfi tfl tgse tir to tof trufi tse ui vb vd ve vfl vibe wip xa xl zoomit`;
const PART = `(${PARTS.split(/\s+/).join('|')})`;
const KNOWN_LETTERS = new RegExp(`^${PART}{1,3}$`, 'i');
const STOCK_WORD = new RegExp(`^(${PART}|epi2|epiRT|ep2d)$`, 'i');
/** A long number counts only alone, as a b-value, or as that of a work in progress. A year counts only as a b-value. */
const DOUBTFUL_DIGITS = /(\d\D*){6}|\d{5}|[a-z](?<!b|wip)\d{3}|(?<!b)(19|20)\d\d/i;
/** Converters look for these anywhere in a name. */
const MARKER = /pepolar|epi2|epiRT|epi|b0map|pcasl|pasl|asl/;
const LONGEST_NAME = 96;

/** A single letter counts only beside a number, as in `b1000` and `2d1`, so that it is no initial. */
function isKnown(word: string): boolean {
  const runs = word.split(/\d+/);
  const isKnownRun = (run: string) => KNOWN_LETTERS.test(run) || (run.length <= 1 && runs.length > 1);
  return runs.length <= 4 && runs.every(isKnownRun) && !DOUBTFUL_DIGITS.test(word);
}

/**
 * The name with `x` for each word that is not made of known parts: a site can call its own sequence after anybody.
 * Undefined where no word is known.
 */
export function knownSequenceName(name: string): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  let numbers = 0;
  const known = name.replace(/[^\w*#-]+/g, '_').replace(/[a-z\d]+/gi, (word) => {
    // Several bare numbers could be a date.
    const isSurplus = /^\d+$/.test(word) && ++numbers > 1;
    if (isKnown(word) && !isSurplus) return word;
    const { 0: marker = '', index } = MARKER.exec(word) ?? { index: 0 };
    return index === 0 ? `${marker}x` : `x${marker}`;
  });
  return /[a-wyz]/i.test(known) ? known : undefined;
}

/** Less the words that every scanner has. Volunteers are often registered under those, and lose nothing by it. */
export const withoutStockWords = (name: string): string =>
  name.replace(/[a-z\d]+/gi, (word) => (STOCK_WORD.test(word) ? ' ' : word));

export const SEQUENCE_NAME: Form = {
  ...rebuiltText('LO', knownSequenceName, "a pulse sequence's name, with `x` for each unknown word"),
  freeText: withoutStockWords,
};
