import { setImmediate } from 'node:timers/promises';

/** How long work goes on before it yields to requests. One header or frame can take longer. */
const TURN_MS = 10;

let turnStart = 0;

/** For long loops, whose reads are synchronous and so never let a request in. */
export async function giveWay(): Promise<void> {
  if (performance.now() - turnStart < TURN_MS) return;
  await setImmediate();
  turnStart = performance.now();
}
