import { getSystemErrorMap } from 'node:util';
import { MachineFault, machineFaultIn } from '../errors/machine-fault.ts';
import { describeSafely } from '../outcomes/fault-boundary.ts';
import { NewerFormatError } from '../errors/format-version.ts';

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** An infrastructure fault in words, without the path that Node puts in its message. */
export function describeFault(error: unknown): string {
  const { errno, syscall, code, errstr } = (error ?? {}) as NodeJS.ErrnoException & { errstr?: string };
  const meaning = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (meaning && syscall) return `${meaning} (${code} in ${syscall})`;
  if (code === 'ERR_SQLITE_ERROR' && errstr) return `the state could not be written: ${errstr}`;
  if (error instanceof NewerFormatError) return error.message;
  return machineFaultIn(error)?.message ?? describeSafely(error);
}

/** Which folder a described fault shows to be out of room. A quota gives SQLite an I/O error. */
export function fullFolderOf(fault: string): 'output' | 'state' | undefined {
  if (/\((ENOSPC|EDQUOT) in /.test(fault)) return 'output';
  return /^the state could not be written: .*(full|I\/O)/.test(fault) ? 'state' : undefined;
}

/** A fault of the machine, whose message holds no path. */
export class LocalFault extends MachineFault {
  override readonly name = 'LocalFault';
}
