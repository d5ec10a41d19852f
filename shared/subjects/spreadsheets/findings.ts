import { ConfigError } from '../../errors/config-error.ts';

const MOST_SHOWN = 200;

/** What is wrong with a file, and what is only doubtful. They quote values, so they are for the operator alone. */
export class Findings {
  readonly warnings: string[] = [];
  readonly #faults: { readonly row: number; readonly message: string }[] = [];

  fault(row: number, message: string): void {
    this.#faults.push({ row, message });
  }

  warn(row: number, message: string): void {
    this.warnings.push(`Row ${row}: ${message}`);
  }

  throwIfFaulty(): void {
    const faults = this.#faults.toSorted((a, b) => a.row - b.row);
    if (faults.length === 0) return;
    throw new ConfigError([
      ...faults.slice(0, MOST_SHOWN).map(({ row, message }) => `Row ${row}: ${message}`),
      ...(faults.length > MOST_SHOWN ? [`And ${faults.length - MOST_SHOWN} more faults.`] : []),
      'Nothing was imported.',
    ]);
  }
}
