import { Runtime } from '../shared/aws/runtime.ts';
import type { ProjectSeries } from '../shared/aws/workflow/backlog.ts';
import { processSeries } from '../shared/aws/workflow/process-series.ts';
import { guardedHandler } from './guarded-handler.ts';

export const createHandler = (runtime: Runtime) =>
  guardedHandler(runtime, (series: ProjectSeries, timeLeft) => processSeries(runtime, series, timeLeft));

export const handler = createHandler(new Runtime());
