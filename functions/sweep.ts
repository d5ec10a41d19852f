import type { ScheduledEvent } from 'aws-lambda';
import { measureOpenStudies } from '../shared/aws/metrics/open-studies.ts';
import { Runtime } from '../shared/aws/runtime.ts';
import { sweep } from '../shared/aws/workflow/study-lifecycle/sweep.ts';
import { guardedHandler } from './guarded-handler.ts';

export const createHandler = (runtime: Runtime) =>
  guardedHandler(runtime, async (_: ScheduledEvent, timeLeft) => {
    await measureOpenStudies(runtime);
    return sweep(runtime, timeLeft);
  });

export const handler = createHandler(new Runtime());
