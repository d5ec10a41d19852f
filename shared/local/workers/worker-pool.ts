import { Worker } from 'node:worker_threads';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { MachineFault, machineFaultIn } from '../../errors/machine-fault.ts';
import { addressSpaceLimit, threadsWithin } from './address-space.ts';
import {
  PULSE,
  STARTED,
  type TaskInput,
  type TaskName,
  type TaskResult,
  type WorkerReply,
  type WorkerRequest,
  type WorkerSetup,
} from './worker-protocol.ts';

/** The thread died or hung on this task, and not for lack of memory. Those behind it go to another thread. */
export class WorkerLost extends MachineFault {}

interface Job extends WorkerRequest {
  readonly bytes: number;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

interface Thread {
  readonly worker: Worker;
  readonly counters: Int32Array;
  readonly jobs: Job[];
  /** The sum of its jobs' loads. */
  load: number;
  answered: number;
  lastPulse: number;
  quietChecks: number;
}

/** Sent ahead, so that a thread never waits for the main one between files. */
const QUEUED_BYTES = 32 * 1024 * 1024;
const MOST_QUEUED_JOBS = 64;
const loadOf = ({ bytes }: Job) => Math.max(bytes, QUEUED_BYTES / MOST_QUEUED_JOBS);
const CHECKS_PER_TIMEOUT = 4;
/** Little outlives a file, so a larger young generation would only hold garbage. */
const HEAP = { maxYoungGenerationSizeMb: 24 };
/** V8 would reserve 512 MiB a thread for compiled code, of which a few are used. */
const SMALL_HEAP = { ...HEAP, codeRangeSizeMb: 32 };
const ENTRY = new URL(import.meta.url.endsWith('.ts') ? './worker.ts' : './worker.js', import.meta.url);

export interface PoolOptions {
  readonly size: number;
  /** How long a task may neither read nor write before its thread is stopped. */
  readonly stallSeconds?: number | undefined;
  readonly entry?: URL;
}

export class WorkerPool {
  readonly #setup: WorkerSetup;
  readonly #options: PoolOptions;
  readonly #threads = new Set<Thread>();
  readonly #waiting: Job[] = [];
  readonly #watchdog: NodeJS.Timeout;
  readonly #limit = addressSpaceLimit();
  /** Lowered where the machine has no room for so many threads. */
  #size: number;
  #pendingDispatch: NodeJS.Immediate | undefined;

  constructor(setup: WorkerSetup, options: PoolOptions) {
    this.#setup = setup;
    this.#options = options;
    this.#size = Math.min(options.size, threadsWithin(this.#limit ?? Number.POSITIVE_INFINITY));
    const seconds = options.stallSeconds ?? 300;
    this.#watchdog = setInterval(() => this.#checkPulses(seconds), (seconds * 1000) / CHECKS_PER_TIMEOUT);
  }

  /** `bytes` says how heavy the task is, so that large files do not queue behind each other on one thread. */
  run<Name extends TaskName>(name: Name, input: TaskInput<Name>, bytes = QUEUED_BYTES): Promise<TaskResult<Name>> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ name, input, bytes, resolve: resolve as Job['resolve'], reject });
      this.#dispatchSoon();
    });
  }

  async close(): Promise<void> {
    clearInterval(this.#watchdog);
    clearImmediate(this.#pendingDispatch);
    const threads = [...this.#threads];
    this.#threads.clear();
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
  }

  /** Once the caller has added all that it has: each message wakes a thread, which costs more than a small file. */
  #dispatchSoon(): void {
    this.#pendingDispatch ??= setImmediate(() => {
      this.#pendingDispatch = undefined;
      this.#dispatch();
    });
  }

  #dispatch(): void {
    const batches = new Map<Thread, WorkerRequest[]>();
    for (let job = this.#waiting[0]; job; job = this.#waiting[0]) {
      let thread: Thread;
      try {
        thread = this.#leastLoaded();
      } catch (error) {
        if (this.#threads.size > 0) this.#size = this.#threads.size;
        else this.#waiting.shift()?.reject(new MachineFault(describeLocalFault(error)));
        continue;
      }
      if (thread.load >= QUEUED_BYTES) break;
      this.#waiting.shift();
      thread.jobs.push(job);
      thread.load += loadOf(job);
      if (!batches.has(thread)) batches.set(thread, []);
      batches.get(thread)?.push({ name: job.name, input: job.input });
    }
    for (const [{ worker }, requests] of batches) worker.postMessage(requests);
  }

  /** Throws where one more thread is due and cannot be started. */
  #leastLoaded(): Thread {
    let thread: Thread | undefined;
    for (const candidate of this.#threads) if (!thread || candidate.load < thread.load) thread = candidate;
    return !thread || (thread.load > 0 && this.#threads.size < this.#size) ? this.#start() : thread;
  }

  #start(): Thread {
    const counters = new Int32Array(new SharedArrayBuffer(8));
    // A library's console output can quote values, so the thread's is taken and dropped.
    const options = { workerData: { setup: this.#setup, counters }, stdout: true, stderr: true };
    const resourceLimits = this.#limit === undefined ? HEAP : SMALL_HEAP;
    const worker = new Worker(this.#options.entry ?? ENTRY, { ...options, resourceLimits });
    worker.stdout.resume();
    worker.stderr.resume();
    const thread: Thread = { worker, counters, jobs: [], load: 0, answered: 0, lastPulse: 0, quietChecks: 0 };
    worker.on('message', (replies: readonly WorkerReply[]) => {
      for (const reply of replies) {
        const job = thread.jobs.shift();
        if (!job) return;
        thread.answered++;
        thread.load -= loadOf(job);
        if ('fault' in reply) job.reject(new MachineFault(reply.fault));
        else job.resolve(reply.result);
      }
      this.#dispatchSoon();
    });
    let cause = 'it exited';
    let isMachineFault = false;
    worker.on('error', (error) => {
      const fault = machineFaultIn(error);
      cause = describeLocalFault(fault ?? error);
      isMachineFault = fault !== undefined;
    });
    // Not on 'error': replies that were already sent arrive between that and 'exit'.
    worker.on('exit', () => this.#lose(thread, `A worker thread died: ${cause}`, isMachineFault));
    this.#threads.add(thread);
    return thread;
  }

  #lose(thread: Thread, cause: string, isMachineFault = false): void {
    if (!this.#threads.delete(thread)) return;
    void thread.worker.terminate();
    const started = Atomics.load(thread.counters, STARTED);
    // Tasks before the last one started are done, but their replies went with the thread. They are run again.
    const innocent = thread.jobs.splice(0);
    const [culprit] = innocent.splice(Math.max(0, started - thread.answered - 1), 1);
    // A thread that never started a task shows a broken installation, not a bad object.
    culprit?.reject(started > 0 && !isMachineFault ? new WorkerLost(cause) : new MachineFault(cause));
    this.#waiting.unshift(...innocent);
    this.#dispatchSoon();
  }

  #checkPulses(seconds: number): void {
    for (const thread of [...this.#threads]) {
      const pulse = Atomics.load(thread.counters, PULSE);
      thread.quietChecks =
        pulse > 0 && pulse === thread.lastPulse && thread.jobs.length > 0 ? thread.quietChecks + 1 : 0;
      thread.lastPulse = pulse;
      if (thread.quietChecks >= CHECKS_PER_TIMEOUT)
        this.#lose(thread, `A worker thread made no progress for ${seconds} s`);
    }
  }
}
