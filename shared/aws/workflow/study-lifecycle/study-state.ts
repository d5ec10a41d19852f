import { randomBytes } from 'node:crypto';
import { StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { Table } from '../../dynamo/table.ts';
import { type ItemKey, keyOf, shardFor } from '../../dynamo/table-keys.ts';
import { isNamed } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { type ProjectStudy, WORKFLOW_VERSION } from '../workflow-state.ts';

export const OPEN_STUDIES = 'open';
/** How long after it opened, and how often from then on, the sweeper looks at a study. */
const CHECK_AFTER = 10 * 60_000;
const EXECUTION = ['execution', 'isStarted'];

export interface StudyItem extends ProjectStudy {
  /** Goes up with each arrival. */
  readonly revision: number;
  readonly lastArrivalAt: number;
  /** While the study is open. A restart leaves it as it is. */
  readonly openedAt?: number;
  /** The name of the one execution that may work on the study. */
  readonly execution?: string;
  readonly isStarted?: boolean;
  /** While the study is open: when the sweeper is next to look at it. */
  readonly listedAt?: number;
}

/** Whether a study is open, and which execution has it. */
export class StudyState {
  readonly #runtime: Runtime;
  readonly #table: Table;
  readonly #ref: ProjectStudy;
  readonly #key: ItemKey;

  constructor(runtime: Runtime, { project, study }: ProjectStudy) {
    this.#runtime = runtime;
    this.#table = runtime.table('ledger');
    this.#ref = { project, study };
    this.#key = keyOf(['study', project, study]);
  }

  get(): Promise<StudyItem | undefined> {
    return this.#table.get(this.#key);
  }

  /** The execution is named here, before it starts, so that all who find it unstarted start the same one. */
  async open(): Promise<StudyItem> {
    const now = this.#runtime.now();
    // Names stay taken for 90 days. A random part, unlike a count, is still new after the table is restored.
    const execution = `${this.#ref.study.replace(/\W/g, '_').slice(0, 63)}-${randomBytes(8).toString('hex')}`;
    const item = await this.#table.update<StudyItem>(this.#key, {
      add: { revision: 1 },
      set: { ...this.#ref, lastArrivalAt: now, list: shardFor(OPEN_STUDIES, this.#key) },
      setIfAbsent: { execution, openedAt: now, listedAt: now + CHECK_AFTER },
    });
    return item as StudyItem;
  }

  /** Opens the study, and makes sure that its workflow runs. */
  async wake(): Promise<void> {
    const { execution, isStarted } = await this.open();
    if (isStarted) return;
    const input = JSON.stringify({ version: WORKFLOW_VERSION, ...this.#ref, execution });
    await this.#runtime.clients.sfn
      .send(new StartExecutionCommand({ stateMachineArn: this.#runtime.nameOf('workflow'), name: execution, input }))
      .catch((error) => (isNamed(error, 'ExecutionAlreadyExists') ? undefined : Promise.reject(error)));
    await this.#table.update(this.#key, { set: { isStarted: true } }, { execution });
  }

  /** False where something has arrived since `seen` was read. */
  async close({ execution, revision }: StudyItem): Promise<boolean> {
    const change = { set: { closedAt: this.#runtime.now() }, remove: [...EXECUTION, 'list', 'listedAt', 'openedAt'] };
    return (await this.#table.update(this.#key, change, { execution, revision })) !== undefined;
  }

  /** Takes the study from its execution and leaves it open, for the next arrival, or the sweeper at `resumeAt`. */
  async vacate(expected: { execution: string; revision?: number }, resumeAt: number): Promise<boolean> {
    const change = { set: { listedAt: resumeAt }, remove: EXECUTION };
    return (await this.#table.update(this.#key, change, expected)) !== undefined;
  }

  async checkLater(): Promise<void> {
    const stillOpen = { list: shardFor(OPEN_STUDIES, this.#key) };
    await this.#table.update(this.#key, { set: { listedAt: this.#runtime.now() + CHECK_AFTER } }, stillOpen);
  }
}
