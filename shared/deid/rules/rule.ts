import type { Dataset } from '../../dicom/dataset.ts';
import { PIXEL_TAGS, Tag } from '../../dicom/dictionary.ts';
import type { Vr } from '../../dicom/vr.ts';

export const RULE_ACTIONS = [
  'keep',
  'remove',
  'empty',
  'dummy',
  'set',
  'hash',
  'map-uid',
  'shift-date',
  'clean',
  'regex',
  'call',
] as const;

export type RuleAction = (typeof RULE_ACTIONS)[number];

/** A test of one attribute. A plain value, or any of a list, must equal one of its values. */
export type Test = string | readonly string[] | Comparison;

export interface Comparison {
  readonly not?: string | readonly string[] | undefined;
  readonly matches?: string | undefined;
  readonly exists?: boolean | undefined;
  readonly above?: number | undefined;
  readonly below?: number | undefined;
}

/** Tests by attribute, all of which must hold in the source. */
export type Condition = Readonly<Record<string, Test>>;

/** A rule as the configuration holds it. Of the rules that select an attribute, the last one wins. */
export interface Rule {
  /** A keyword, a tag, a masked tag, or a path of them: see `parseSelector`. */
  readonly tag?: string | undefined;
  readonly vr?: Vr | undefined;
  /** A private creator, or `*` for every private attribute. */
  readonly creator?: string | undefined;
  readonly when?: Condition | undefined;
  readonly action: RuleAction;
  /** For `set`. */
  readonly value?: string | readonly string[] | undefined;
  /** For `set`: false leaves a missing attribute missing. */
  readonly create?: boolean | undefined;
  /** For `shift-date`: in place of the patient's offset. */
  readonly days?: number | undefined;
  /** For `regex`, in RE2 syntax. */
  readonly pattern?: string | undefined;
  /** For `regex`: replaces every match, with `$1` or `${name}` for groups. Without it, the value becomes the groups of the first match, joined by spaces. */
  readonly replace?: string | undefined;
  /** For `call`: the name of a function given to the library. */
  readonly function?: string | undefined;
}

/** The attribute that a rule's function is called for. */
export interface RuleCall {
  readonly tag: number;
  readonly vr: Vr;
  /** The source's data set or item that holds the attribute. Not to be changed. */
  readonly owner: Dataset;
  /** The source's top-level data set. Not to be changed. */
  readonly root: Dataset;
}

/**
 * Gives an attribute's new values, or undefined to remove it. If it throws or gives a value that the VR does not allow,
 * the object is held as `rule-error`.
 */
export type RuleFunction = (values: string[], call: RuleCall) => string | readonly string[] | undefined;
/** The functions that rules may call, by the name in their `function` setting. */
export type RuleFunctions = Readonly<Record<string, RuleFunction>>;

/** An instance is skipped if it meets any `exclude`, or if there are `include`s and it meets none. */
export interface Filter {
  readonly include?: Condition | undefined;
  readonly exclude?: Condition | undefined;
}

/** Without these the object cannot be read, so no rule changes them at the top level. */
export const ENCODING_TAGS: ReadonlySet<number> = new Set([
  ...[...PIXEL_TAGS, Tag.SpecificCharacterSet, Tag.SOPClassUID],
  ...[Tag.Rows, Tag.Columns, Tag.BitsAllocated, Tag.BitsStored, Tag.HighBit, Tag.PixelRepresentation],
  ...[Tag.SamplesPerPixel, Tag.PhotometricInterpretation, Tag.PlanarConfiguration, Tag.NumberOfFrames],
]);
