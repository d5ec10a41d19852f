import { Dataset, Element } from '../dicom/dataset.ts';
import { isPrivate, Tag } from '../dicom/dictionary.ts';
import { retype } from '../dicom/retype.ts';
import { decodeStrings } from '../dicom/values.ts';
import { missingAge } from './dates/patient-age.ts';
import { DistinctNames } from './distinct-names.ts';
import type { EditContext } from './edit-context.ts';
import type { Decision, ElementLocation, Scope } from './profile/decision.ts';
import { dummyFor } from './profile/dummies.ts';
import { decideOverlayReference, dropBitmapShape, mayReferToOverlay } from './profile/overlay-references.ts';
import type { ProfilePolicy } from './profile/profile-policy.ts';
import { removesItem } from './profile/structured-content.ts';
import { withMissingElements } from './rules/missing-elements.ts';
import { Retention } from './rules/retention.ts';
import type { RuleSet } from './rules/rule-set.ts';
import { editElement, elementWith, identityIn } from './value-editor.ts';

/** Called once per element, with the action applied. `target` is the copy of its data set that receives the result. */
export type Trace = (element: Element, location: ElementLocation, decision: Decision, target: Dataset) => void;

export interface CleaningParts extends EditContext {
  readonly policy: ProfilePolicy;
  readonly rules: RuleSet | undefined;
  readonly trace?: Trace | undefined;
}

const ITEM_REMOVED: Decision = { action: 'remove', reason: 'Table E.3.4-1: X' };

/** A private attribute means nothing without the creator of its block. */
function keepCreators(source: Dataset, target: Dataset): void {
  for (const { tag } of target.elements.filter(({ tag }) => isPrivate(tag) && (tag & 0xff00) >= 0x1000)) {
    const creator = source.get(((tag & 0xffff0000) | ((tag & 0xff00) >>> 8)) >>> 0);
    if (creator && !creator.items && !target.has(creator.tag)) target.put(creator);
  }
}

/** One pass over one object: copies its data set, doing to each attribute what the rules or the profile decide. */
export class Cleaning {
  readonly retention = new Retention();
  readonly #source: Dataset;
  readonly #parts: CleaningParts;
  readonly #keptBulk: Element[] = [];
  /** Set after the pass, because text outside the character set recodes the whole copy. */
  readonly #foreignText: { target: Dataset; element: Element; values: string[] }[] = [];
  readonly #names = new DistinctNames();
  #hasReferencesByPosition: boolean | undefined;

  constructor(source: Dataset, parts: CleaningParts) {
    this.#source = source;
    this.#parts = parts;
  }

  async run(): Promise<Dataset> {
    const root = this.#source;
    const owner = Object.assign(new Dataset(), { elements: [...root.elements] });
    // Every released instance names its patient, under the right VRs.
    if (owner.get(Tag.PatientName)?.vr !== 'PN') owner.set(Tag.PatientName, []);
    if (owner.get(Tag.PatientID)?.vr !== 'LO') owner.set(Tag.PatientID, []);
    // Added before the pass, so that a rule on the age holds for a derived one too.
    const { options } = this.#parts.policy;
    const age = options.has('retain-patient-characteristics') && missingAge(root, options.has('retain-full-dates'));
    if (age) owner.set(Tag.PatientAge, age);
    const cleaned = this.#copy({ root, owner, path: [], scope: 'ordinary' }, undefined);
    for (const { target, element, values } of this.#foreignText) target.set(element.tag, values, element.vr);
    this.#names.separate(this.#parts.pseudonymizer);
    dropBitmapShape(cleaned);
    for (const { tag, bulk } of this.#keptBulk) {
      if (bulk && (await this.#parts.screen.bulkReveals(bulk))) throw identityIn(tag);
    }
    return cleaned;
  }

  /** The first value that one top-level attribute would get. */
  valueOf(tag: number): string | undefined {
    const root = this.#source;
    const location: ElementLocation = { root, owner: root, path: [], scope: 'ordinary' };
    const element = root.get(tag);
    const decision = element && this.#decide(element, location);
    const result = decision && decision.action !== 'dummy' && this.#apply(decision, element, location, new Dataset());
    return result ? decodeStrings(result, root)[0] : undefined;
  }

  #decide(element: Element, location: ElementLocation): Decision {
    const { tag } = element;
    const orphaned =
      mayReferToOverlay(tag) &&
      decideOverlayReference(tag, location.owner, (data) => this.#isKept(data, location.root));
    const profile = orphaned || this.#parts.policy.decide(element, location);
    return this.#parts.rules?.decide(element, location, profile) ?? profile;
  }

  /** Whether a top-level attribute is released as it is. */
  #isKept(tag: number, root: Dataset): boolean {
    const element = root.get(tag);
    return !!element && this.#decide(element, { root, owner: root, path: [], scope: 'ordinary' }).action === 'keep';
  }

  #copy(given: ElementLocation, parent: Dataset | undefined): Dataset {
    const { rules } = this.#parts;
    const location = rules ? { ...given, owner: withMissingElements(rules.rules, given) } : given;
    const target = new Dataset(parent);
    target.delimited = location.owner.delimited;
    // Overwritten in place: growing an array for each of many small items costs more than cleaning them.
    const kept = location.owner.elements.slice();
    let count = 0;
    let keepsPrivate = false;
    for (const element of location.owner.elements) {
      const decision = this.#decide(element, location);
      const result = this.#apply(decision, element, location, target);
      this.#names.note(decision, element, location.owner, target);
      if (!result) continue;
      kept[count++] = result;
      keepsPrivate ||= isPrivate(result.tag);
    }
    if (count < kept.length) kept.length = count;
    target.elements = kept;
    if (keepsPrivate) keepCreators(location.owner, target);
    return target;
  }

  #apply(decision: Decision, given: Element, location: ElementLocation, target: Dataset): Element | undefined {
    const parts = this.#parts;
    parts.trace?.(given, location, decision, target);
    if (decision.action === 'remove') return undefined;
    const needsVr = given.vr === 'UN' && decision.vr !== undefined && decision.vr !== 'UN';
    const element = needsVr ? retype(given, decision.vr, location.owner, location.path.length) : given;
    const outcome = !element
      ? 'fallback'
      : element.items
        ? this.#copySequence(decision, element, location, target)
        : editElement(decision, element, location, parts);
    if (outcome === 'remove') return undefined;
    if (outcome === 'fallback' || !element) {
      return decision.fallback ? this.#apply(decision.fallback, given, location, target) : dummyFor(given);
    }
    let result = Array.isArray(outcome) ? elementWith(element, outcome) : outcome;
    if (!result) {
      const values = outcome as string[];
      this.#foreignText.push({ target, element, values });
      result = new Element(element.tag, element.vr, Buffer.from(values.join('\\')));
    }
    if (result.bulk && (decision.action === 'screen' || decision.action === 'conform')) this.#keptBulk.push(result);
    if (decision.rule) this.retention.note(decision, element, result, location.owner, parts.screen);
    return result;
  }

  #copySequence(
    decision: Decision,
    { tag, items = [], delimited }: Element,
    location: ElementLocation,
    target: Dataset,
  ) {
    if (decision.action === 'empty') return Element.sequence(tag, []);
    if (decision.action === 'conform') return 'fallback';
    const { options } = this.#parts.policy;
    const path = [...location.path, tag];
    const isInherited = location.scope === 'identifying' && !decision.rule && decision.below !== 'private-only';
    const below = isInherited ? location.scope : (decision.below ?? location.scope);
    const copies = items.slice();
    let count = 0;
    for (const owner of items) {
      let scope: Scope = below;
      if (below !== 'removed' && removesItem(owner, options)) {
        // Dropping an item would renumber those that others refer to, so there it is blanked instead.
        if (!this.#refersByPosition()) {
          for (const element of owner.elements)
            this.#parts.trace?.(element, { ...location, owner, path }, ITEM_REMOVED, new Dataset());
          continue;
        }
        scope = 'identifying';
      }
      copies[count++] = this.#copy({ root: location.root, owner, path, scope }, target);
    }
    if (count < copies.length) copies.length = count;
    const isKeptForContent = below === 'removed' || below === 'private-only';
    if (isKeptForContent && copies.every((item) => item.elements.length === 0)) return 'fallback';
    const lostAll = copies.length === 0 && items.length > 0 && tag !== Tag.AcquisitionContextSequence;
    return lostAll ? 'remove' : Element.sequence(tag, copies, delimited);
  }

  #refersByPosition(): boolean {
    if (this.#hasReferencesByPosition === undefined) {
      this.#hasReferencesByPosition = false;
      this.#source.walk(({ tag }) => {
        if (tag === Tag.ReferencedContentItemIdentifier) this.#hasReferencesByPosition = true;
      });
    }
    return this.#hasReferencesByPosition;
  }
}
