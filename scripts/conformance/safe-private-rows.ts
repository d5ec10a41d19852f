import { SAFE_PRIVATE_ROWS } from '../../shared/deid/tables/safe-private.generated.ts';
import { PROTOCOL_KEYS } from '../../shared/deid/vendors/ge/protocol-block.ts';
import { ACQUISITION_FIELDS } from '../../shared/deid/vendors/siemens/acquisition-fields.ts';
import { ASCCONV_KEYS } from '../../shared/deid/vendors/siemens/protocol-text.ts';
import { VENDOR_BLOCKS } from '../../shared/deid/vendors/vendor-attributes.ts';

const hex = (value: number, digits: number) => value.toString(16).toUpperCase().padStart(digits, '0');

/** A row for each creator and group of Table E.3.10-1: the two, and the offsets that it lists. */
export function safePrivateRows(): string[][] {
  const blocks = new Map<string, Set<string>>();
  for (const row of SAFE_PRIVATE_ROWS.split('\n')) {
    const block = `\`${row.slice(10)}\`\t${row.slice(0, 4)}`;
    blocks.set(block, (blocks.get(block) ?? new Set<string>()).add(row.slice(4, 6)));
  }
  return [...blocks].map(([block, offsets]) => [...block.split('\t'), [...offsets].sort().join(' ')]).sort();
}

/** A row for each attribute that is kept beyond that table. */
export const vendorRows = (): string[][] =>
  Object.values(VENDOR_BLOCKS)
    .flat()
    .flatMap(({ creator, group, attributes }) =>
      attributes.map(([offset, form, why]) => [
        `\`${creator}\``,
        `(${hex(group, 4)},xx${hex(offset, 2)})`,
        form.vr,
        form.description,
        why,
      ]),
    );

/** A row for each packed header: the fields from which it is rebuilt. */
export const packedRows = (): string[][] =>
  Object.entries({
    "GE's protocol block": [...PROTOCOL_KEYS.keys()],
    "Siemens' CSA headers": [...ACQUISITION_FIELDS.keys()],
    "Siemens' protocol": ASCCONV_KEYS,
  }).map(([header, fields]) => [header, fields.map((field) => `\`${field}\``).join(', ')]);
