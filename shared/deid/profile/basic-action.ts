import { lookUp, Tag } from '../../dicom/dictionary.ts';
import type { Vr } from '../../dicom/vr.ts';
import { type AttributeType, attributeType } from '../tables/attribute-types.ts';
import type { BasicAction } from '../tables/profile.ts';
import type { Action, Decision, ElementLocation } from './decision.ts';
import { REQUIRED_ANYWAY } from './required-anyway.ts';

/** The action for attribute types 1, 2 and 3. Where the table offers none that the type allows, a valid one is used. */
const BY_TYPE: Readonly<Record<BasicAction, readonly [Action, Action, Action]>> = {
  D: ['dummy', 'dummy', 'dummy'],
  Z: ['empty', 'empty', 'empty'],
  X: ['remove', 'remove', 'remove'],
  U: ['map-uid', 'map-uid', 'map-uid'],
  'Z/D': ['dummy', 'empty', 'empty'],
  'X/Z': ['dummy', 'empty', 'remove'],
  'X/D': ['dummy', 'dummy', 'remove'],
  'X/Z/D': ['dummy', 'empty', 'remove'],
  'X/Z/U*': ['screen', 'screen', 'screen'],
};

/** Sequences whose codes are people's and places' identifiers, not concepts. */
const IDENTIFYING_SEQUENCES = new Set([
  Tag.InstitutionCodeSequence,
  Tag.OperatorIdentificationSequence,
  Tag.PersonIdentificationCodeSequence,
  Tag.VerifyingObserverSequence,
]);

/** These tell things apart, so they get a token where others get a dummy. */
const isLabel = (tag: number, vr: Vr): boolean =>
  ['LO', 'SH', 'UC', 'ST', 'OB'].includes(vr) && /(ID|Identifier|Label)$/.test(lookUp(tag)?.keyword ?? '');

const isCompound = (basic: BasicAction): boolean => basic.includes('/');

/** What a decision depends on, besides tag and VR. */
export function dependenceOf(tag: number, basic: BasicAction): 'anything' | 'class-and-path' | undefined {
  if (REQUIRED_ANYWAY.has(tag)) return 'anything';
  return isCompound(basic) ? 'class-and-path' : undefined;
}

/** An attribute of unknown type gets the table's choice that suits the strictest one. */
function typeAt(tag: number, basic: BasicAction, { root, path }: ElementLocation): AttributeType {
  const type = attributeType(root.text(Tag.SOPClassUID), [...path, tag]);
  return type ?? (basic === 'X/Z' ? 2 : 1);
}

/** The Basic profile's column of Table E.1-1. */
export function decideBasic(tag: number, vr: Vr, basic: BasicAction, location: ElementLocation): Decision {
  const required = REQUIRED_ANYWAY.get(tag)?.(location);
  if (required) {
    const action = required === 2 ? 'empty' : isLabel(tag, vr) ? 'hash' : 'dummy';
    return { action, reason: `Basic profile: ${basic}, but Type ${required} here` };
  }
  // Z allows a dummy, and structures without names cannot be told apart.
  if (tag === Tag.ROIName && vr === 'LO') return { action: 'hash', reason: `Basic profile: ${basic}, with a token` };
  const type = isCompound(basic) ? typeAt(tag, basic, location) : 1;
  const reason = `Basic profile: ${basic}${isCompound(basic) ? `, Type ${type}` : ''}`;
  const action = BY_TYPE[basic][type - 1] as Action;
  if (action === 'screen' && vr !== 'SQ') return { action: 'remove', reason: `${reason}, but not a sequence` };
  if (action !== 'dummy') return { action, reason };
  if (vr === 'SQ') return { action, reason, below: IDENTIFYING_SEQUENCES.has(tag) ? 'identifying' : 'replaced' };
  if (vr === 'UI') return { action: 'map-uid', reason };
  return { action: isLabel(tag, vr) ? 'hash' : action, reason };
}
