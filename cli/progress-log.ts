import type { RunSummary } from '../shared/local/run/run-summary.ts';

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
