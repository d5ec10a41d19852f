import type { Trace } from '../deid/cleaning.ts';
import type { Decision } from '../deid/profile/decision.ts';
import type { ByteSource } from '../dicom/byte-source.ts';
import type { Dataset, Element } from '../dicom/dataset.ts';
import { formatTag, lookUp, Tag } from '../dicom/dictionary.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import { decodeStrings } from '../dicom/values.ts';
import { BINARY_VRS } from '../dicom/vr.ts';
import { DISCARDING_STAGER } from '../dicom/write/stager.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import { refusalOf, type TombstoneReader } from '../subjects/withdrawal/tombstones.ts';
import type { Engine } from './engine.ts';
import { asDicom } from './stages/parse.ts';

/** It quotes the source, so it is for the operator alone. */
export interface AttributeFate {
  readonly depth: number;
  readonly tag: string;
  readonly name: string;
  readonly vr: string;
  readonly fate: 'kept' | 'removed' | 'emptied' | 'changed' | 'added';
  readonly reason: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
}

export interface Explanation {
  /** Undefined where the object would be released. */
  readonly refusal: Refusal | undefined;
  /** For a held object, what would happen if it were let through. */
  readonly attributes: readonly AttributeFate[];
}

function shown(element: Element, owner: Dataset): string {
  if (element.items) return `${element.items.length} ${element.items.length === 1 ? 'item' : 'items'}`;
  if (BINARY_VRS.has(element.vr)) return `${element.length} bytes`;
  return decodeStrings(element, owner).join('\\');
}

function fateOf(before: Element | undefined, after: Element | undefined): AttributeFate['fate'] {
  if (!after) return 'removed';
  if (!before) return 'added';
  if (after.isEmpty && !before.isEmpty) return 'emptied';
  return after === before || after.items || (!after.bulk && !before.bulk && after.bytes.equals(before.bytes))
    ? 'kept'
    : 'changed';
}

interface TracedElement {
  readonly element: Element;
  readonly owner: Dataset;
  readonly target: Dataset;
  readonly depth: number;
  readonly reason: string;
  readonly isInSource: boolean;
}

function describe({ element, owner, target, depth, reason, isInSource }: TracedElement): AttributeFate {
  const { tag, vr } = element;
  const result = target.get(tag);
  const fate = fateOf(isInSource ? element : undefined, result);
  return {
    ...{ depth, vr, fate, reason },
    tag: formatTag(tag),
    name: lookUp(tag)?.keyword ?? owner.privateCreator(tag) ?? '',
    before: isInSource ? shown(element, owner) : undefined,
    after: result && shown(result, target),
  };
}

const wasScreenedOut = ({ action }: Decision, element: Element, target: Dataset) =>
  action === 'screen' && fateOf(element, target.get(element.tag)) === 'changed';

/** Runs the real engine on one object, writing nothing, and reports each attribute's fate. */
export async function explain(engine: Engine, source: ByteSource, tombstones: TombstoneReader): Promise<Explanation> {
  const refusal = await refusalOf(tombstones, await engine.prepare(source, DISCARDING_STAGER));
  const boundary = new FaultBoundary();
  const attributes = await boundary.run(async () => {
    const { dataset } = await readDicom(await asDicom(boundary.watchSource(source), engine.readers));
    const own = new Set<Element>();
    dataset.walk((element) => own.add(element));
    const traced = new Map<Element, TracedElement & { decision: Decision }>();
    const trace: Trace = (element, { owner, path }, decision, target) => {
      const tried = traced.get(element)?.reason;
      const reason = tried ? `${decision.reason}, as "${tried}" left nothing safe` : decision.reason;
      const isInSource = own.has(element) || (!element.isEmpty && element.tag !== Tag.PatientAge);
      traced.set(element, { element, owner, target, depth: path.length, reason, decision, isInSource });
    };
    const { deidentification } = engine;
    const identity = await deidentification.withSubject(deidentification.identify(dataset).identity, boundary);
    const cleaned = await deidentification.clean(dataset, { identity, trace });
    const steps = [...traced.values()].map((step) =>
      wasScreenedOut(step.decision, step.element, step.target)
        ? { ...step, reason: "it holds the patient's name, ID or a source UID" }
        : step,
    );
    const added = cleaned.elements
      .filter(({ tag }) => !steps.some((step) => step.depth === 0 && step.element.tag === tag))
      .map((element) => ({
        element,
        owner: cleaned,
        target: cleaned,
        depth: 0,
        reason: 'PS3.15 E.1.1',
        isInSource: false,
      }));
    return [...steps, ...added].map(describe);
  });
  return { refusal, attributes: Array.isArray(attributes) ? attributes : [] };
}
