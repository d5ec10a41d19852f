import { lookUp, Tag } from '../../dicom/dictionary.ts';
import type { Vr } from '../../dicom/vr.ts';
import type { Action, Decision, Site } from './decision.ts';
import { REQUIRED_ANYWAY } from './required-anyway.ts';
import { type AttributeType, attributeType } from '../tables/attribute-types.ts';
import type { BasicAction } from '../tables/profile.ts';

/** For types 1, 2 and 3. Where the table offers nothing that a type allows, validity wins. */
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

const isCompound = (basic: BasicAction): boolean => basic.includes('/');

/** What a decision depends on, besides tag and VR. */
export function dependenceOf(tag: number, basic: BasicAction): 'anything' | 'class-and-path' | undefined {
  if (REQUIRED_ANYWAY.has(tag)) return 'anything';
  return isCompound(basic) ? 'class-and-path' : undefined;
}

/** An attribute of unknown type gets the table's choice that suits the strictest one. */
function typeAt(tag: number, basic: BasicAction, { root, path }: Site): AttributeType {
  const type = attributeType(root.text(Tag.SOPClassUID), [...path, tag]);
  return type ?? (basic === 'X/Z' ? 2 : 1);
}

/** The Basic profile's column of Table E.1-1. */
export function decideBasic(tag: number, vr: Vr, basic: BasicAction, site: Site): Decision {
  const required = REQUIRED_ANYWAY.get(tag)?.(site);
  if (required)
    return { action: required === 1 ? 'dummy' : 'empty', reason: `Basic profile: ${basic}, but Type ${required} here` };
  const type = isCompound(basic) ? typeAt(tag, basic, site) : 1;
  const reason = `Basic profile: ${basic}${isCompound(basic) ? `, Type ${type}` : ''}`;
  const action = BY_TYPE[basic][type - 1] as Action;
  if (action === 'screen' && vr !== 'SQ') return { action: 'remove', reason: `${reason}, but not a sequence` };
  if (action !== 'dummy') return { action, reason };
  if (vr === 'SQ') return { action, reason, below: IDENTIFYING_SEQUENCES.has(tag) ? 'identifying' : 'replaced' };
  if (vr === 'UI') return { action: 'map-uid', reason };
  const isLabel = /(ID|Identifier|Label)$/.test(lookUp(tag)?.keyword ?? '');
  return { action: isLabel && ['LO', 'SH', 'UC', 'ST'].includes(vr) ? 'hash' : action, reason };
}
