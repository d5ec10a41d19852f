import { readFileSync } from 'node:fs';

const MIB = 1024 * 1024;
/** Node and the main thread, as measured. */
const PROCESS_BYTES = 1280 * MIB;
/** A worker thread's heap, code and frames. */
const THREAD_BYTES = 384 * MIB;
const CODECS_PER_THREAD = 4;
/** One codec starts with the first, and none can use more than the second. */
const LEAST_CODEC_BYTES = 256 * MIB;
const MOST_CODEC_BYTES = 2048 * MIB;

/** In bytes, what `ulimit -v` allows this process. Undefined where there is no limit; only Linux enforces one. */
export function addressSpaceLimit(): number | undefined {
  try {
    const stated = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1];
    return stated === undefined ? undefined : Number(stated);
  } catch {
    return undefined;
  }
}

/** A cluster's node has many more cores than a job's limit has room for threads. */
export function threadsWithin(limit: number): number {
  return Math.max(1, Math.floor((limit - PROCESS_BYTES) / (THREAD_BYTES + CODECS_PER_THREAD * LEAST_CODEC_BYTES)));
}

/** What each codec may reserve. V8 reserves all that one could ever use, so the first would leave nothing for the rest. */
export function codecBytesWithin(limit: number, jobs: number): number {
  const perThread = (limit - PROCESS_BYTES) / Math.min(jobs, threadsWithin(limit));
  return Math.min(MOST_CODEC_BYTES, Math.max(LEAST_CODEC_BYTES, (perThread - THREAD_BYTES) / CODECS_PER_THREAD));
}
