/** Serialises the commits of one batch that concern the same instance. */
export class InstanceLocks {
  readonly #last = new Map<string, Promise<unknown>>();

  /** All locks are requested at once, so two commits cannot deadlock. */
  hold<Result>(instances: readonly string[], work: () => Promise<Result>): Promise<Result> {
    const result = Promise.allSettled(instances.map((instance) => this.#last.get(instance))).then(work);
    for (const instance of instances) this.#last.set(instance, result);
    return result;
  }
}
