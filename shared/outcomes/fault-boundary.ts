import { IdentityInDataError, RuleError } from '../deid/errors.ts';
import type { Pseudonyms } from '../deid/pseudonyms/mapping.ts';
import { BufferSource, type ByteSource, type Chunks } from '../dicom/byte-source.ts';
import { DicomError } from '../dicom/errors.ts';
import { throwIfMachineFault } from '../errors/machine-fault.ts';
import { InputError, StepError } from '../steps/step-error.ts';
import type { Refusal } from './outcome.ts';
import type { Stager } from '../release/ports.ts';

/** A source whose failures are noted. A store that copies ranges in place finds the real source in `inner`. */
export interface WatchedSource extends ByteSource {
  readonly inner: ByteSource;
}

/**
 * Tells a fault of the object, which is held, from a fault of the infrastructure, which is thrown
 * and retried. What counts is where an error arose, not who caught it on the way. Only a lack of memory,
 * disk or the like is known by its type, as it can arise anywhere.
 */
export class FaultBoundary {
  /** Given to refusals, once known. */
  pseudonyms: Pseudonyms | undefined;
  #infrastructure: { error: unknown } | undefined;

  watch<Result>(request: Promise<Result>): Promise<Result> {
    return request.catch((error) => this.#fail(error));
  }

  watchSource(inner: ByteSource): ByteSource | WatchedSource {
    if (inner instanceof BufferSource) return inner;
    const read = (offset: number, length: number) => this.watch(inner.read(offset, length));
    return { inner, size: inner.size, read };
  }

  watchStager<Staged>(store: Stager<Staged>): Stager<Staged> {
    return {
      stage: async (path, chunks) => {
        // A fallback must not write a different object because a read failed.
        if (this.#infrastructure) throw this.#infrastructure.error;
        let contentFailed = false;
        async function* watched(content: Chunks) {
          try {
            yield* content;
          } catch (error) {
            contentFailed = true;
            throw error;
          }
        }
        return store
          .stage(path, watched(chunks))
          .catch((error) => (contentFailed ? Promise.reject(error) : this.#fail(error)));
      },
    };
  }

  async run<Result>(work: () => Promise<Result>): Promise<Result | Refusal> {
    try {
      return await work();
    } catch (error) {
      if (this.#infrastructure) throw this.#infrastructure.error;
      throwIfMachineFault(error);
      return { ...refusalFor(error), pseudonyms: this.pseudonyms };
    }
  }

  #fail(error: unknown): never {
    this.#infrastructure ??= { error };
    throw error;
  }
}

function refusalFor(error: unknown): Refusal {
  if (error instanceof InputError) return refusalFor(error.cause);
  if (error instanceof StepError) return { status: 'held', reason: 'step-error', detail: error.message };
  if (error instanceof IdentityInDataError)
    return { status: 'held', reason: 'identity-in-data', detail: error.message };
  if (error instanceof RuleError) return { status: 'held', reason: 'rule-error', detail: error.message };
  if (!(error instanceof DicomError))
    return { status: 'held', reason: 'processing-error', detail: describeSafely(error) };
  if (error.fault === 'not-dicom') return { status: 'skipped', reason: 'not-dicom' };
  return { status: 'held', reason: error.fault, detail: error.message };
}

/** An error's type, code and throwing function. Its message may quote a value, so that is left out. */
export function describeSafely(error: unknown): string {
  if (!(error instanceof Error)) return 'A value that is not an Error was thrown';
  const frames = error.stack?.slice(error.stack.indexOf(error.message) + error.message.length) ?? '';
  const thrower = /^\s+at (?:async |new )?([\w.#$]+) \(/m.exec(frames)?.[1];
  const { code } = error as NodeJS.ErrnoException;
  const parts = [error.name, code].filter((part) => typeof part === 'string' && /^[\w.]{1,64}$/.test(part));
  return `${parts.join(' ') || 'Error'}${thrower ? ` in ${thrower}` : ''}`;
}
