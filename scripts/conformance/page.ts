import { readFileSync } from 'node:fs';
import { dummyText } from '../../shared/deid/profile/dummies.ts';
import { OPTION_CODES } from '../../shared/deid/profile/options.ts';
import { PROFILE_EDITION } from '../../shared/deid/tables/profile.ts';
import type { Vr } from '../../shared/dicom/vr.ts';
import { attributeRows } from './attribute-rows.ts';
import { packedRows, safePrivateRows, vendorRows } from './safe-private-rows.ts';

const VRS_WITH_A_FORM: readonly Vr[] = ['AS', 'DA', 'DS', 'DT', 'IS', 'PN', 'TM', 'UR'];

const line = (cells: readonly string[]) => `| ${cells.join(' | ')} |`;
const table = (heading: readonly string[], rows: readonly string[][]) =>
  [heading, heading.map(() => '---'), ...rows].map(line).join('\n');

/** statement.md, with each `{{name}}` filled in from the engine's tables. */
export function conformancePage(): string {
  const parts: Record<string, string> = {
    edition: PROFILE_EDITION,
    options: table(
      ['Code', 'Option', '`--option`'],
      Object.entries(OPTION_CODES)
        .map(([name, [code, meaning]]) => [code, meaning, `\`${name}\``])
        .sort(),
    ),
    dummies: table(
      ['VR', ...VRS_WITH_A_FORM, 'Other text'],
      [['Value', ...[...VRS_WITH_A_FORM, 'LO' as const].map((vr) => `\`${dummyText(vr)}\``)]],
    ),
    safePrivate: table(['Private creator', 'Group', 'Offsets in its block'], safePrivateRows()),
    vendorAttributes: table(['Private creator', 'Tag', 'VR', 'Expected form', 'Why'], vendorRows()),
    packedFields: table(['Packed header', 'Fields that it is rebuilt from'], packedRows()),
    attributes: table(['Tag', 'Attribute', 'Table', 'Action', 'With an option'], attributeRows()),
  };
  return readFileSync(new URL('statement.md', import.meta.url), 'utf8').replace(/\{\{(\w+)\}\}/g, (_, name: string) => {
    const part = parts[name];
    if (part === undefined) throw new Error(`statement.md asks for {{${name}}}, which nothing makes`);
    return part;
  });
}
