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
