/** Runs the changes to each key in turn, so that a slow write cannot land after a later delete. */
export class ChangeQueue {
  /** The last change to each key. These never reject. */
  readonly #last = new Map<string, Promise<unknown>>()

  async run(key: string, change: () => Promise<unknown>): Promise<void> {
    const done = this.#last.get(key)?.then(change) ?? change()
    const settled = done.catch(() => undefined)
    this.#last.set(key, settled)
    await settled
    if (this.#last.get(key) === settled) this.#last.delete(key)
    await done
  }

  /** Waits for the changes that have been asked for so far. */
  async drained(): Promise<void> {
    await Promise.all(this.#last.values())
  }
}
