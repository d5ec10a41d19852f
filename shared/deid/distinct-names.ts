import type { Dataset, Element } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { decodeText } from '../dicom/values.ts';
import type { Decision } from './profile/decision.ts';
import { dummyText } from './profile/dummies.ts';
import type { Pseudonymizer } from './pseudonyms/pseudonymizer.ts';

/** The attributes by which people and programs tell the parts of one object apart. */
const NAME_TAGS = new Set([
  Tag.ROIName,
  Tag.ROIObservationLabel,
  Tag.SegmentLabel,
  Tag.AnnotationGroupLabel,
  Tag.GraphicGroupLabel,
  Tag.TrackSetLabel,
  Tag.BeamName,
  Tag.BlockName,
  Tag.DoseReferenceDescription,
  Tag.PatientSetupLabel,
  Tag.ToleranceTableLabel,
  Tag.ApplicationSetupName,
  Tag.SourceApplicatorName,
  Tag.EntityLabel,
  Tag.EntityLongLabel,
  Tag.EntityName,
  Tag.RTPrescriptionLabel,
  Tag.RadiationDoseIdentificationLabel,
  Tag.TreatmentPositionGroupLabel,
  Tag.MultiplexGroupLabel,
  Tag.ChannelLabel,
]);
const LONGEST = { SH: 16, LO: 64 };
/** Half a token, which leaves a Short String room for some of its name. */
const SUFFIX_LENGTH = 8;

interface Name {
  readonly text: string;
  /** What identifies the name, and makes its token. */
  readonly source: string;
  readonly vr: keyof typeof LONGEST;
  /** The copy of its item. */
  readonly target: Dataset;
}

/** Planning systems ignore case when they compare names. */
const comparable = (name: string) => name.trim().toLowerCase();

/** Measured in bytes, since some readers count those. */
function withSuffix(name: string, suffix: string, longest: number): string {
  const characters = [...name].slice(0, longest);
  while (Buffer.byteLength(characters.join('')) + 1 + suffix.length > longest) characters.pop();
  return `${characters.join('').replace(/[ _]+$/, '')}_${suffix}`;
}

/** Keeps the names of one object's structures, segments and beams apart, where cleaning would merge or empty them. */
export class DistinctNames {
  readonly #namesByTag = new Map<number, Name[]>();

  /** Takes any element. What the profile removes outright stays removed, and what a rule says stands. */
  note({ action, rule }: Decision, element: Element, owner: Dataset, target: Dataset): void {
    const { tag, vr } = element;
    if (!NAME_TAGS.has(tag) || action === 'remove' || (rule && action !== 'clean')) return;
    if ((vr !== 'LO' && vr !== 'SH') || element.bulk) return;
    const text = decodeText(element, owner);
    // Names in an undeclared character set can differ only in their bytes.
    const source = (text.includes('\ufffd') ? element.latin1 : text).trim();
    if (source === '') return;
    const names = this.#namesByTag.get(tag) ?? [];
    names.push({ source, vr, target, text });
    this.#namesByTag.set(tag, names);
  }

  /** Adds the tokens, once every copy has its values. */
  separate(pseudonymizer: Pseudonymizer): void {
    for (const [tag, names] of this.#namesByTag) {
      /** The source name behind each released one, or null where there are several. */
      const sources = new Map<string, string | null>();
      for (const { source, target } of names) {
        const released = comparable(target.text(tag));
        sources.set(released, sources.has(released) && sources.get(released) !== source ? null : source);
      }
      for (const { source, text, vr, target } of names) {
        const released = target.text(tag);
        if (released === text || (released.trim() !== '' && sources.get(comparable(released)) === source)) continue;
        const token = pseudonymizer.token(source);
        const saysNothing = released.trim() === '' || released === dummyText(vr);
        let name = saysNothing ? token : withSuffix(released, token.slice(0, SUFFIX_LENGTH), LONGEST[vr]);
        if (sources.has(comparable(name)) && sources.get(comparable(name)) !== source) name = token;
        sources.set(comparable(name), source);
        target.set(tag, name, vr);
      }
    }
  }
}
