import type { Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, isGroupLength, isPrivate, lookUp, Tag, tagDigits } from '../../dicom/dictionary.ts';
import { LOCALISED_VRS, type Vr } from '../../dicom/vr.ts';
import { PROFILE } from '../tables/profile.ts';
import { isPublicCode } from '../text/attribute-kinds.ts';
import { isNeeded } from './allow-list.ts';
import { decideBasic, dependenceOf } from './basic-action.ts';
import type { Decision, ElementLocation, Scope } from './decision.ts';
import { decideOption, type Options, optionAction } from './option-action.ts';
import { PROFILE_OPTIONS } from './options.ts';
import { decideSafePrivate, REMOVE_PRIVATE } from './private-attributes.ts';
import { decideContentValue, holdsContentValue } from './structured-content.ts';
import { decideUnlisted } from './unlisted-attributes.ts';

const removal = (reason: string): Decision => ({ action: 'remove', reason });
const CURVE = removal('Basic profile: curve');
/** The table names only an overlay's data and comments, but the rest of its group is invalid without them. */
const OVERLAY = removal('Basic profile: overlay');
const GROUP_LENGTH = removal('retired group length');
const NOT_NEEDED = removal('strict: not needed by the IOD or the pixels');
const IN_REMOVED = removal('the profile removes its sequence');
const PSEUDONYM: Decision = { action: 'pseudonym', reason: "Basic profile: Z, with the patient's pseudonym" };
const DUMMY_GRAPHIC: Decision = { action: 'dummy', reason: 'Basic profile: a graphic annotation can spell a name' };
const LOCAL_CODE = 'a local code in cleaned or replaced content';
const LOCAL_MEANING: Decision = {
  action: 'clean',
  reason: LOCAL_CODE,
  fallback: { action: 'dummy', reason: LOCAL_CODE },
};

const { PatientName, PatientID, GraphicData, UnformattedTextValue, CodeMeaning, GraphicAnnotationSequence } = Tag;
const AUDIO_ELEMENTS = { first: 0x2000, last: 0x200e };

interface Settled {
  readonly vr: Vr;
  readonly decision: Decision;
}

/** The Basic profile of PS3.15 Annex E with the chosen options, and the judgement of what its tables leave out. */
export class ProfilePolicy {
  readonly options: Options;
  readonly #isStrict: boolean;
  /** A cache of the decisions that depend only on scope, tag and VR, which most do. */
  readonly #settled = new Map<Scope, Map<number, Settled>>();
  /** A cache of top-level decisions that also depend on the SOP class. It holds only the latest class. */
  #inClass = { sopClass: '', settled: new Map<number, Settled>() };

  constructor(options: Options, isStrict: boolean) {
    this.options = options;
    this.#isStrict = isStrict;
  }

  decide(element: Element, location: ElementLocation): Decision {
    const { tag } = element;
    if (location.scope === 'removed') return IN_REMOVED;
    if (isPrivate(tag))
      return this.options.has('retain-safe-private')
        ? decideSafePrivate(element, location, this.options)
        : REMOVE_PRIVATE;
    if (location.scope === 'private-only') return IN_REMOVED;
    if (location.path.length === 0 && (tag === PatientName || tag === PatientID)) return PSEUDONYM;
    const general = this.#decideAnywhere(element, location);
    const decision = location.path.length === 0 ? general : this.#refineInSequence(element, location, general);
    // An attribute that an option retains stays, even under the `strict` preset's allow-list.
    if (!this.#isStrict || decision.action === 'remove' || decision.fallback) return decision;
    return isNeeded(location.root.text(Tag.SOPClassUID), location.path, tag) || location.scope === 'cleaned'
      ? decision
      : NOT_NEEDED;
  }

  /** Whether an option releases this device's or institution's identifier, wherever in the object it stands. */
  retains(element: Element, owner: Dataset, root: Dataset): boolean {
    const path = owner === root ? [] : [Tag.ContentSequence];
    const { action, fallback } = this.decide(element, { root, owner, path, scope: 'ordinary' });
    return action === 'screen' && fallback !== undefined;
  }

  #decideAnywhere({ tag, vr }: Element, location: ElementLocation): Decision {
    let settled = this.#settled.get(location.scope);
    const known = settled?.get(tag) ?? this.#settledInClass(location)?.get(tag);
    if (known?.vr === vr) return known.decision;
    if (isGroupLength(tag)) return GROUP_LENGTH;
    if (groupOf(tag) >>> 8 === 0x60) return OVERLAY;
    if (groupOf(tag) >>> 8 === 0x50) return this.#decideCurve(tag, vr);
    const row = PROFILE.get(tagDigits(tag));
    let decision = row
      ? decideBasic(tag, vr, row.basic, location)
      : decideUnlisted(tag, vr, location.scope, this.options);
    const chosen = row && optionAction(row.options, PROFILE_OPTIONS, this.options);
    if (chosen) decision = decideOption(tag, vr, chosen, decision);
    if (!lookUp(tag)) return decision;
    const dependence = row && dependenceOf(tag, row.basic);
    if (dependence === 'class-and-path') this.#settledInClass(location)?.set(tag, { vr, decision });
    if (dependence) return decision;
    settled ??= new Map();
    this.#settled.set(location.scope, settled.set(tag, { vr, decision }));
    return decision;
  }

  #settledInClass({ root, path }: ElementLocation): Map<number, Settled> | undefined {
    if (path.length > 0) return undefined;
    const sopClass = root.text(Tag.SOPClassUID);
    if (sopClass !== this.#inClass.sopClass) this.#inClass = { sopClass, settled: new Map() };
    return this.#inClass.settled;
  }

  #refineInSequence(element: Element, location: ElementLocation, general: Decision): Decision {
    const { tag, vr } = element;
    if (holdsContentValue(tag)) return decideContentValue(element, location, this.options, general);
    // Local code meanings are free text, so content that is replaced must not keep more of them than cleaned content.
    if (tag === CodeMeaning && location.scope !== 'ordinary' && general.action === 'screen')
      return isPublicCode(location.owner) ? general : LOCAL_MEANING;
    if ((tag !== GraphicData && tag !== UnformattedTextValue) || !location.path.includes(GraphicAnnotationSequence))
      return general;
    if (!this.options.has('clean-graphics')) return tag === GraphicData ? DUMMY_GRAPHIC : general;
    return tag === GraphicData
      ? general
      : decideOption(tag, vr, { option: 'clean-graphics', letter: 'C' }, DUMMY_GRAPHIC);
  }

  /** A curve's numbers are safe and its labels can be cleaned. Audio, like an overlay's bitmap, can only be removed. */
  #decideCurve(tag: number, vr: Vr): Decision {
    const isAudio = (tag & 0xffff) >= AUDIO_ELEMENTS.first && (tag & 0xffff) <= AUDIO_ELEMENTS.last;
    if (!this.options.has('clean-graphics') || isAudio || !lookUp(tag) || vr === 'SQ' || vr === 'UN') return CURVE;
    return { action: LOCALISED_VRS.has(vr) ? 'clean' : 'screen', reason: 'clean-graphics: C', fallback: CURVE };
  }
}
