import { parentPort, threadId, workerData } from 'node:worker_threads';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { PULSE, STARTED, type WorkerReply, type WorkerRequest, type WorkerSetup } from './worker-protocol.ts';
import { tasksFor } from './worker-tasks.ts';

const REPLIES_PER_MESSAGE = 24;
const LONGEST_SILENCE_MS = 100;

const { setup, counters } = workerData as { setup: WorkerSetup; counters: Int32Array };
const pulse = () => void Atomics.add(counters, PULSE, 1);
const tasks = tasksFor(setup, String(threadId), pulse);

async function answer({ name, input }: WorkerRequest): Promise<WorkerReply> {
  Atomics.add(counters, STARTED, 1);
  pulse();
  try {
    return { result: await tasks[name](input as never) };
  } catch (error) {
    return { fault: describeLocalFault(error) };
  }
}

/** Replies go a few at a time, but soon enough that the pool can send more before the queue runs dry. */
async function answerAll(requests: readonly WorkerRequest[]): Promise<void> {
  const replies: WorkerReply[] = [];
  let sentAt = performance.now();
  for (const [index, request] of requests.entries()) {
    replies.push(await answer(request));
    const now = performance.now();
    if (index < requests.length - 1 && replies.length < REPLIES_PER_MESSAGE && now - sentAt < LONGEST_SILENCE_MS)
      continue;
    parentPort?.postMessage(replies.splice(0));
    sentAt = now;
  }
}

let turn = Promise.resolve();
parentPort?.on('message', (requests: readonly WorkerRequest[]) => {
  turn = turn.then(() => answerAll(requests));
});
