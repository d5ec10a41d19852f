/** Lets the inputs of one batch take turns where they concern the same instance. */
export class InstanceLocks {
  readonly #last = new Map<string, Promise<unknown>>();

  /** All places in line are taken at once, so two turns cannot wait for each other. */
  hold<Result>(instances: readonly string[], work: () => Promise<Result>): Promise<Result> {
    const result = Promise.allSettled(instances.map((instance) => this.#last.get(instance))).then(work);
    for (const instance of instances) this.#last.set(instance, result);
    return result;
  }
}
