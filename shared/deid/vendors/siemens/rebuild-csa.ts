import { ACQUISITION_FIELDS } from './acquisition-fields.ts';
import { type CsaField, readCsa, type TypedCsaField, writeCsa } from './csa-format.ts';
import { rebuildProtocol } from './protocol-text.ts';

/** The second is the name on older scanners. */
const PROTOCOL_FIELDS = ['MrPhoenixProtocol', 'MrProtocol'];

function rebuildField({ name, values }: CsaField): TypedCsaField | undefined {
  if (PROTOCOL_FIELDS.includes(name)) {
    const protocol = rebuildProtocol(values[0] ?? '');
    return protocol ? { name, vr: 'UN', values: [protocol] } : undefined;
  }
  const field = ACQUISITION_FIELDS.get(name);
  const used = values.slice(0, values.findLastIndex(Boolean) + 1);
  // One odd value takes the field with it: a vector with a gap would be misread.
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
