import { ACQUISITION_FIELDS } from './acquisition-fields.ts';
import { type CsaField, readCsa, type TypedCsaField, writeCsa } from './csa-format.ts';
import { rebuildProtocol } from './protocol-text.ts';
import { HISTORY_STEP, knownCounters } from './text-forms.ts';

/** The second is the name on older scanners. */
const PROTOCOL_FIELDS = ['MrPhoenixProtocol', 'MrProtocol'];

/** In these, an unknown part can go and leave the rest true. */
const REPAIRS = new Map<string, (values: readonly string[]) => string[]>([
  ['ImageHistory', (steps) => steps.filter((step) => HISTORY_STEP.test(step))],
  ['ICE_Dims', (values) => values.map((counters) => knownCounters(counters) ?? '')],
]);

function rebuildField({ name, values }: CsaField): TypedCsaField | undefined {
  if (PROTOCOL_FIELDS.includes(name)) {
    const protocol = rebuildProtocol(values[0] ?? '');
    return protocol ? { name, vr: 'UN', values: [protocol] } : undefined;
  }
  const field = ACQUISITION_FIELDS.get(name);
  const given = REPAIRS.get(name)?.(values) ?? values;
  const used = given.slice(0, given.findLastIndex(Boolean) + 1);
  // One malformed value drops the whole field: a vector with a gap would be misread.
  const isSound = field && used.length > 0 && used.every((value) => field.form.test(value));
  return isSound ? { name, vr: field.vr, values: used } : undefined;
}

/**
 * A new Siemens CSA header with only the acquisition fields that converters need. No byte is copied
 * unchecked. Undefined where the header cannot be parsed, or holds none of those fields.
 */
export function rebuildCsa(bytes: Buffer): Buffer | undefined {
  const fields = readCsa(bytes)?.flatMap((field) => rebuildField(field) ?? []);
  return fields?.length ? writeCsa(fields) : undefined;
}
