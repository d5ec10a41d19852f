function describe(cause: unknown): string {
  if (!(cause instanceof Error)) return String(cause);
  // The system's messages name paths.
  const { code, syscall } = cause as NodeJS.ErrnoException;
  return syscall ? `${syscall} gave ${code}` : cause.message;
}

/** A plugin step sees de-identified data only, so its message may be shown. */
export class StepError extends Error {
  override readonly name = 'StepError';

  constructor(node: string, cause: unknown) {
    super(`The step ${node} failed: ${describe(cause).slice(0, 300)}`, { cause });
  }
}

/** What a step gets where a frame cannot be read. It is not blamed on the step, and its cause may quote the source. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(cause: unknown) {
    super('A frame could not be read', { cause });
  }
}

export async function withStepErrors<Result>(node: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof StepError || error instanceof InputError ? error : new StepError(node, error);
  }
}
