/** Tells those who show something that it has changed. */
export class Changes {
  readonly #target = new EventTarget();

  announce(): void {
    this.#target.dispatchEvent(new Event('change'));
  }

  /** Calls `listener` at each change, until `signal` aborts. */
  watch(listener: () => void, signal?: AbortSignal): void {
    this.#target.addEventListener('change', listener, signal && { signal });
  }
}

/** A decision was made, or the server is reading the release again. */
export const releaseChanges = new Changes();
