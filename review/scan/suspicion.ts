import { dummyText } from '../../shared/deid/profile/dummies.ts';
import { TextCleaner } from '../../shared/deid/text/text-cleaner.ts';
import { Dataset } from '../../shared/dicom/dataset.ts';
import { BINARY_VRS } from '../../shared/dicom/vr.ts';
import type { ValueRow } from '../api.ts';
import type { TextValue } from './text-values.ts';

type Verdict = Pick<ValueRow, 'level' | 'why'>;

/** The lowest level that counts as suspicious. */
export const SUSPICIOUS = 2;
export const WOULD_BE_CLEANED = 'Text cleaning would remove';

const ORDINARY: Verdict = { level: 0, why: '' };
const PSEUDONYM = /^ANON[0-9A-F]{20}\^*$/;
const TOKEN = /^(?=.*[A-F])[0-9A-F]{16}$/;
/** Too short before its point to be a date or an ID. */
const DECIMAL = /^[+-]?\d{1,5}\.\d+(e[+-]?\d+)?$/i;
const IDENTIFIER = /(ID|IDs|Identifier|AccessionNumber|SerialNumber)$/;
const PLACE = /^(Institution|Station|.*Address$|.*Location$|.*AETitle$)/;
const OWN_WORDING = new Set(['DeidentificationMethod', 'SpecificCharacterSet']);
/** Codes, versions, products and private creators look like IDs, dates and surnames, yet are the same for every patient. */
const CATALOGUED =
  /^(Code(Value|Meaning)$|CodingScheme|Context(Identifier|Group)|TemplateIdentifier|MappingResource|Manufacturer|\(....,00..\)$)|Versions?$/;

/** Says how much a released value deserves a look, and why. It knows nothing of the source. */
export class Suspicion {
  readonly #cleaner: TextCleaner;
  readonly #subjectIds: ReadonlySet<string>;

  /** `subjectIds` are those of the site's subject list, which take the place of pseudonyms. */
  constructor(vocabulary: readonly string[], subjectIds: readonly string[] = []) {
    this.#subjectIds = new Set(subjectIds);
    this.#cleaner = new TextCleaner(new Dataset(), { mode: 'standard', vocabulary });
  }

  of({ attribute, vr, value }: TextValue, areDatesShifted: boolean): Verdict {
    if (value === dummyText(vr) || !/[\p{L}\p{N}]/u.test(value) || OWN_WORDING.has(attribute)) return ORDINARY;
    if (PSEUDONYM.test(value)) return { level: 0, why: 'A pseudonym' };
    if (this.#subjectIds.has(value.replace(/\^+$/, ''))) return { level: 0, why: "A subject ID from the site's list" };
    if (TOKEN.test(value)) return { level: 1, why: 'Looks like a keyed token' };
    if (vr === 'PN') return { level: 3, why: "A person's name" };
    if (vr === 'UI') return { level: 1, why: 'A UID that may be the original' };
    if (vr === 'AS')
      return value.endsWith('Y') && Number.parseInt(value, 10) > 90 ? { level: 2, why: 'An age over 90' } : ORDINARY;
    const isCatalogued = CATALOGUED.test(attribute);
    if (vr === 'DA' || vr === 'DT') {
      if (isCatalogued) return ORDINARY;
      return areDatesShifted
        ? { level: 0, why: 'A date, declared shifted' }
        : { level: 2, why: 'A date, not declared shifted' };
    }
    const isIdentifier = IDENTIFIER.test(attribute) && vr !== 'CS';
    if (vr === 'TM' || (DECIMAL.test(value) && !isIdentifier)) return ORDINARY;
    const removed = this.#removedFrom(value);
    if (removed) {
      // The cleaner is made for prose, and often mistakes a defined term or vendor's setting for a name or a number.
      const level = isCatalogued ? 1 : vr === 'CS' || BINARY_VRS.has(vr) ? 2 : 3;
      return { level, why: `${WOULD_BE_CLEANED} ${removed}` };
    }
    if (isCatalogued) return ORDINARY;
    if (PLACE.test(attribute) && vr !== 'CS') return { level: 2, why: 'May name a place or a device' };
    const isIdLike = isIdentifier ? value.length > 3 : /(?<![\d.])\d{6,}/.test(value);
    return isIdLike ? { level: 2, why: 'Looks like an ID' } : ORDINARY;
  }

  #removedFrom(value: string): string {
    const kept = this.#cleaner.keptSpans(value);
    return [0, ...kept.map(({ end }) => end)]
      .map((from, index) => value.slice(from, kept[index]?.start).trim())
      .filter(Boolean)
      .slice(0, 3)
      .map((piece) => `“${piece.length > 40 ? `${piece.slice(0, 40)}…` : piece}”`)
      .join(', ');
  }
}
