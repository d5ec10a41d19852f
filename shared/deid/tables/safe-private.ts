import { groupOf } from '../../dicom/dictionary.ts';
import type { Vr } from '../../dicom/vr.ts';
import { privateKey } from '../vendors/vendor-attributes.ts';
import { SAFE_PRIVATE_ROWS } from './safe-private.generated.ts';

let rows: ReadonlyMap<string, Vr> | undefined;

/** The VR of a private attribute that Table E.3.10-1 lists as safe. */
export function safePrivateVr(tag: number, creator: string): Vr | undefined {
  rows ??= new Map(
    SAFE_PRIVATE_ROWS.split('\n').map((line): [string, Vr] => {
      const [group, offset] = [line.slice(0, 4), line.slice(4, 6)].map((digits) => Number.parseInt(digits, 16));
      return [privateKey(group ?? 0, offset ?? 0, line.slice(10)), line.slice(7, 9) as Vr];
    }),
  );
  return rows.get(privateKey(groupOf(tag), tag & 0xff, creator));
}
