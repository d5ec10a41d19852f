/**
 * The machine failed, not the object, so the work is tried again. The message holds no source value or path, but can
 * name a step's program, so it is shown on the operator's machine only.
 */
export class MachineFault extends Error {
  override readonly name: string = 'MachineFault';
}

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

export const OUT_OF_MEMORY = 'out of memory or address space';
const NO_SPACE = 'no space left on a disk';
const NO_THREAD = 'no thread or process could be started';
const NO_FILE = 'too many open files';

const BY_CODE = new Map([
  ['ENOMEM', OUT_OF_MEMORY],
  ['Z_MEM_ERROR', OUT_OF_MEMORY],
  ['ERR_MEMORY_ALLOCATION_FAILED', OUT_OF_MEMORY],
  ['ERR_WORKER_OUT_OF_MEMORY', OUT_OF_MEMORY],
  ['ERR_WORKER_INIT_FAILED', NO_THREAD],
  ['EAGAIN', NO_THREAD],
  ['ENOSPC', NO_SPACE],
  ['EDQUOT', NO_SPACE],
  ['EFBIG', 'a file is larger than the system allows'],
  ['EMFILE', NO_FILE],
  ['ENFILE', NO_FILE],
  ['EIO', 'a disk could not be read or written'],
  ['EROFS', 'a disk is read-only'],
]);

/** V8, WebAssembly, libvips, the dynamic loader and a step's program give no code, only these words. */
const BY_MESSAGE: readonly (readonly [RegExp, string])[] = [
  [
    /out of memory|allocation failed|(cannot|could not|failed to|unable to) allocate|bad_alloc|\bMemoryError\b|failed to map segment/i,
    OUT_OF_MEMORY,
  ],
  [/no space left on device|disk quota exceeded/i, NO_SPACE],
  [/error creating thread|unable to create thread/i, NO_THREAD],
];

const DEEPEST_CAUSE = 8;

/** The fault of the machine that an error, or one of its causes, stands for. */
export function machineFaultIn(error: unknown, depth = 0): MachineFault | undefined {
  if (error instanceof MachineFault) return error;
  if (!(error instanceof Error) || depth > DEEPEST_CAUSE) return undefined;
  const meaning = BY_CODE.get(errorCode(error) ?? '') ?? BY_MESSAGE.find(([words]) => words.test(error.message))?.[1];
  return machineFaultIn(error.cause, depth + 1) ?? (meaning ? new MachineFault(meaning) : undefined);
}

/** For a `catch` that would otherwise blame the object. */
export function throwIfMachineFault(error: unknown): void {
  const fault = machineFaultIn(error);
  if (fault) throw fault;
}

/** A part of the product that does not load is never the object's fault, whatever the cause. */
export const failedToLoad = (part: string, error: unknown): MachineFault =>
  new MachineFault(`${part} could not be loaded: ${machineFaultIn(error)?.message ?? 'check its installation'}`);
