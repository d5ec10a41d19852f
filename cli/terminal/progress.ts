import type { RunSummary } from '../../shared/local/run/run-summary.ts';

const REDRAW_MS = 100;
const WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

/** A line on standard error that is drawn over itself. */
export class ProgressBar {
  readonly #start = Date.now();
  #drawnAt = 0;

  /** Undefined where standard error is not a terminal, so that logs stay clean. */
  static ifTerminal(): ProgressBar | undefined {
    return process.stderr.isTTY ? new ProgressBar() : undefined;
  }

  update(done: number, total: number, remark = ''): void {
    const now = Date.now();
    if (now - this.#drawnAt < REDRAW_MS && done < total) return;
    this.#drawnAt = now;
    const filled = Math.round((WIDTH * done) / Math.max(total, 1));
    const seconds = Math.ceil(((now - this.#start) / 1000) * (total / Math.max(done, 1) - 1));
    const left =
      done === total ? 'finishing' : seconds < 120 ? `${seconds} s left` : `${Math.round(seconds / 60)} min left`;
    const line = `[${'#'.repeat(filled).padEnd(WIDTH, '-')}] ${done}/${total}  ${left}  ${remark}`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    process.stderr.write(CLEAR_LINE);
  }
}

const FIRST_LINE_MS = 10_000;
const NEXT_LINE_MS = 60_000;

/** A line of counts on standard error now and then, so that an unattended run shows that it is alive. */
export class ProgressLog {
  readonly #start = Date.now();
  // One large file can take minutes.
  readonly #timer = setInterval(() => this.#writeIfDue(), 1000).unref();
  #due = this.#start + FIRST_LINE_MS;
  #summary: RunSummary | undefined;

  update(summary: RunSummary): void {
    this.#summary = summary;
    this.#writeIfDue();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #writeIfDue(): void {
    const now = Date.now();
    if (!this.#summary || now < this.#due) return;
    this.#due = now + NEXT_LINE_MS;
    const { done, held, skipped, failed } = this.#summary;
    const seconds = Math.round((now - this.#start) / 1000);
    process.stderr.write(
      `Progress after ${seconds} s: ${done} done, of which held ${held}, skipped ${skipped}, failed ${failed}\n`,
    );
  }
}
