import { MachineFault } from '../../errors/machine-fault.ts';

export const FOREIGN_FILE = 'a file that airlock did not write for this input is in the way';

/** Doing this would overwrite or delete somebody's file. Its `path` is for the operator's terminal only. */
export class ForeignFileError extends MachineFault {
  readonly path: string;

  constructor(path: string) {
    super(FOREIGN_FILE);
    this.path = path;
  }
}

/** What a summary shows beside a failed input. */
export const blockedPathOf = (error: unknown): string | undefined =>
  error instanceof ForeignFileError ? `${error.path} in the output was left as it is` : undefined;
