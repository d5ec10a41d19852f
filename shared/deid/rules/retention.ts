import type { Dataset, Element } from '../../dicom/dataset.ts';
import { formatTag, isPrivate, lookUp, Tag } from '../../dicom/dictionary.ts';
import { BINARY_VRS, STRING_VRS } from '../../dicom/vr.ts';
import type { Decision } from '../profile/decision.ts';
import type { IdentityScreen } from '../screening/identity-screen.ts';

const RETAINING = new Set(['keep', 'clean', 'regex', 'call', 'shift-date']);
const DIRECT_IDENTIFIERS = new Set([Tag.PatientName, Tag.PatientID, Tag.PatientBirthDate, Tag.PatientAddress]);

/** What a site's rules let through that the profile would not, for the method text. */
export class Retention {
  readonly attributes = new Set<string>();
  keepsIdentity = false;
  dates: 'kept' | 'shifted' | undefined;

  note(
    { rule, fallback, action }: Decision,
    source: Element,
    result: Element,
    owner: Dataset,
    screen: IdentityScreen,
  ): void {
    if (!rule || !RETAINING.has(rule.source.action) || result.isEmpty) return;
    const { tag, vr } = result;
    const reveals = STRING_VRS.has(vr)
      ? screen.reveals(result, owner)
      : BINARY_VRS.has(vr) && !result.bulk && screen.bytesReveal(result.bytes);
    if (reveals || (result === source && DIRECT_IDENTIFIERS.has(tag))) this.keepsIdentity = true;
    else if (fallback?.action === 'screen' || (fallback?.action === action && rule.source.days === undefined)) return;
    this.attributes.add(isPrivate(tag) ? 'private attributes' : (lookUp(tag)?.keyword ?? formatTag(tag)));
    if ((vr === 'DA' || vr === 'DT') && this.dates !== 'kept') this.dates = result === source ? 'kept' : 'shifted';
  }
}
