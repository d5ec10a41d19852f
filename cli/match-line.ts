import type { Match } from '../shared/subjects/mappings/look-up.ts';
import { printable } from './terminal/terminal.ts';

export function matchLine({ kind, source, qualifier, pseudonym, dateOffset }: Match): string {
  const from = [source, qualifier && `(${qualifier})`].filter(Boolean).join(' ');
  return printable(`${kind.padEnd(8)}  ${from} -> ${pseudonym}${dateOffset ? `  (date offset ${dateOffset})` : ''}`);
}
