import { setTimeout as sleep } from 'node:timers/promises';
import { overlap } from '../../io/concurrently.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

const PAUSE_MS = { first: 250, most: 10_000 };

/** Calls `isDone`, with growing pauses, until it is true. False where the time ran out. */
export async function poll(seconds: number, isDone: () => Promise<boolean>): Promise<boolean> {
  const deadline = Date.now() + seconds * 1000;
  for (let pause = PAUSE_MS.first; !(await isDone()); pause = Math.min(pause * 1.3, PAUSE_MS.most)) {
    if (Date.now() >= deadline) return false;
    await sleep(Math.min(pause, deadline - Date.now()));
  }
  return true;
}

/** Takes the studies that are closed out of `studies`. */
export const dropClosed = ({ ledger }: StackProject, studies: Set<string>): Promise<void> =>
  overlap([...studies], AT_ONCE, async (study) => {
    if (!(await ledger.isStudyOpen(study))) studies.delete(study);
  });
