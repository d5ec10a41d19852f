// What a maker's private value must look like to be released. Each form leaves as little room as its use allows.
import { DEFAULT_CHARACTER_SET } from '../../dicom/character-sets/character-set.ts';
import { type Dataset, Element } from '../../dicom/dataset.ts';
import { decodeNumbers, decodeStrings } from '../../dicom/values.ts';
import { BINARY_VRS, STRING_VRS, type Vr, wordSize } from '../../dicom/vr.ts';

export interface Form {
  /** Given to a value that came without one. Makers vary, so a value that states a related VR keeps that. */
  readonly vr: Vr;
  /** For the conformance statement. */
  readonly description: string;
  /** A header that describes the content, and is none itself. */
  readonly isPacked?: boolean;
  /** The numbers in a text or packed result that could be the patient's ID, separated by backslashes. */
  freeNumbers?(result: string): string;
  /** The part of a result that a site could have chosen. Other words are the same for every patient. */
  freeText?(result: string): string;
  /** The element, or what is left of it once rebuilt. Undefined where it does not have the form. */
  conform(element: Element, owner: Dataset): Element | undefined;
}

/** One private block: for each offset its form, and why analysis needs it. */
export interface VendorBlock {
  readonly creator: string;
  readonly group: number;
  readonly attributes: readonly (readonly [offset: number, form: Form, why: string])[];
}

export const DECIMAL = /^[+-]?(\d{1,12}(\.\d{0,24})?|\.\d{1,24})(e[+-]?\d{1,3})?$/i;

/** Below a date, a time since 1970 and most record numbers. */
const USUAL_LIMIT = 1e6;
/** Eight bytes of text, read as a double, are either huge or smaller than this. */
const SMALLEST = 1e-45;
/** Philips writes this for a number that does not apply. */
const UNSET = Math.fround(1.7e38);
const NUMBER_VRS = new Set<Vr>(['US', 'SS', 'UL', 'SL', 'FL', 'FD']);
const NUMBER_TEXT_VRS = new Set<Vr>(['DS', 'IS', 'LO', 'SH']);
const LONGEST_TEXT = 8192;
const ASCII = { characterSet: DEFAULT_CHARACTER_SET };

const textsOf = (element: Element) =>
  STRING_VRS.has(element.vr) && element.length <= LONGEST_TEXT ? decodeStrings(element, ASCII) : undefined;

function numbersOf(element: Element): number[] | undefined {
  if (NUMBER_VRS.has(element.vr))
    return element.length % wordSize(element.vr) === 0 ? decodeNumbers(element) : undefined;
  const texts = NUMBER_TEXT_VRS.has(element.vr) ? textsOf(element) : undefined;
  return texts?.every((text) => text === '' || DECIMAL.test(text)) ? texts.map(Number) : undefined;
}

/** At most `count` numbers, each smaller than `limit`. */
export function numbers(vr: Vr, count = 1, limit = USUAL_LIMIT): Form {
  const isInRange = (value: number) =>
    value === 0 || value === UNSET || (Math.abs(value) < limit && Math.abs(value) > SMALLEST);
  return {
    vr,
    freeNumbers: (result) => result,
    description: `${count === 1 ? 'a number' : `up to ${count} numbers`} below ${limit.toExponential().replace('+', '')}`,
    conform(element) {
      const values = numbersOf(element);
      return values && values.length <= count && values.every(isInRange) ? element : undefined;
    },
  };
}

/** Text of which every value is empty or matches `pattern`. */
export const matching = (vr: Vr, pattern: RegExp, description: string): Form => ({
  vr,
  description,
  conform: (element) => (textsOf(element)?.every((text) => text === '' || pattern.test(text)) ? element : undefined),
});

export function oneOf(vr: Vr, ...terms: string[]): Form {
  const known = new Set(['', ...terms]);
  return {
    vr,
    description: `one of ${terms.map((term) => `\`${term}\``).join(', ')}`,
    conform: (element) => (textsOf(element)?.every((text) => known.has(text)) ? element : undefined),
  };
}

/** Text that is written anew, value by value. What `rebuild` makes nothing of is left out. */
export const rebuiltText = (vr: Vr, rebuild: (text: string) => string | undefined, description: string): Form => ({
  vr,
  description,
  conform(element) {
    const values = textsOf(element)?.flatMap((text) => rebuild(text) ?? []);
    return values?.length ? new Element(element.tag, element.vr, Buffer.from(values.join('\\'))) : undefined;
  },
});

/** A packed header, which is written anew from the fields that are known. No byte of it is copied unchecked. */
export const packed = (rebuild: (bytes: Buffer) => Buffer | undefined, description: string): Form => ({
  vr: 'OB',
  description,
  isPacked: true,
  conform(element) {
    const bytes = BINARY_VRS.has(element.vr) && !element.bulk ? rebuild(element.bytes) : undefined;
    return bytes && new Element(element.tag, 'OB', bytes);
  },
});

const exactly = (vr: Vr, pattern: RegExp, description: string): Form => {
  const { conform } = matching(vr, pattern, description);
  return { vr, description, conform: (element, owner) => (element.vr === vr ? conform(element, owner) : undefined) };
};

/** These three are then treated like public attributes of their VR. */
export const DATE_TIME = exactly('DT', /^\d{8}(\d\d){0,3}(\.\d{1,6})?([+-]\d{4})?$/, 'a date and time, shifted');
export const UID = exactly('UI', /^\d+(\.\d+)+$/, 'a UID, mapped');
export const SEQUENCE: Form = {
  vr: 'SQ',
  description: 'a sequence, whose items are cleaned',
  conform: (element) => (element.items ? element : undefined),
};
