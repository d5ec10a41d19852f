import { DescribeExecutionCommand } from '@aws-sdk/client-sfn';
import { overlap } from '../../../io/concurrently.ts';
import { collect } from '../../dynamo/table.ts';
import { isNamed } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { OPEN_STUDIES, type StudyItem, StudyState } from './study-state.ts';

/** Low, because Step Functions allows only some tens of DescribeExecution calls a second. */
const AT_ONCE = 2;
const RESERVE_MS = 20_000;

/** Restarts the open studies whose check is due and that have no running execution. What it does not reach stays due. */
export async function sweep(runtime: Runtime, timeLeft: () => number): Promise<{ checked: number; restarted: number }> {
  const table = runtime.table('ledger');
  const counts = { checked: 0, restarted: 0 };
  const due = await collect(table.listed(OPEN_STUDIES, runtime.now()), (key) => key);
  await overlap(due, AT_ONCE, async (key) => {
    const item = timeLeft() > RESERVE_MS ? await table.get<StudyItem>(key) : undefined;
    if (item?.listedAt === undefined) return;
    const { project, study, execution } = item;
    const state = new StudyState(runtime, item);
    const status = execution && (await statusOf(runtime, execution));
    counts.checked++;
    if (status !== 'RUNNING') {
      // One that was named but never started keeps its name: ingest may be starting it just now.
      const hasEnded = execution && (status || item.isStarted);
      if (hasEnded && !(await state.vacate({ execution }, runtime.now()))) return;
      await state.wake();
      counts.restarted++;
      runtime.logger.warn('Restarted a study', { project, study, status });
    }
    await state.checkLater();
  });
  return counts;
}

async function statusOf(runtime: Runtime, name: string): Promise<string | undefined> {
  const executionArn = `${runtime.nameOf('workflow').replace(':stateMachine:', ':execution:')}:${name}`;
  try {
    const command = new DescribeExecutionCommand({ executionArn, includedData: 'METADATA_ONLY' });
    return (await runtime.clients.sfn.send(command)).status;
  } catch (error) {
    if (isNamed(error, 'ExecutionDoesNotExist')) return undefined;
    throw error;
  }
}
