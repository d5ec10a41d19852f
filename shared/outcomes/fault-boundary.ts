import { IdentityInDataError, RuleError } from '../deid/errors.ts';
import type { Pseudonyms } from '../deid/pseudonyms/mapping.ts';
import { BufferSource, type ByteSource, type Chunks } from '../dicom/byte-source.ts';
import { DicomError } from '../dicom/errors.ts';
import type { Stager } from '../dicom/write/stager.ts';
import { describeErrorType } from '../errors/describe-fault.ts';
import { throwIfMachineFault } from '../errors/machine-fault.ts';
import { InputError, StepError } from '../steps/step-error.ts';
import type { Refusal } from './outcome.ts';

/**
 * A source whose failures are recorded. `inner` is the real source, for stores that copy ranges without reading them.
 */
export interface WatchedSource extends ByteSource {
  readonly inner: ByteSource;
}

/**
 * Tells a fault of the object, which is held, from a fault of the infrastructure, which is thrown and retried. An error
 * is classed by where it arose, even if other code caught and replaced it. Only a lack of memory, disk or the like is
 * recognised by its type, as it can arise anywhere.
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
        // After a failed read, a fallback must not go on to write a different object.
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
    return { status: 'held', reason: 'processing-error', detail: describeErrorType(error) };
  if (error.fault === 'not-dicom') return { status: 'skipped', reason: 'not-dicom' };
  return { status: 'held', reason: error.fault, detail: error.message };
}
