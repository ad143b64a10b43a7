import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { onAbort } from "./toPromise.js"

export type Run<R> = <A>(effect: Effect.Effect<A, unknown, R>, signal: AbortSignal | undefined) => Promise<A>

type Step<A> = IteratorResult<A, undefined>

const DONE = { done: true, value: undefined } as const

/**
 * Runs a Stream in one fiber, which goes on only while a `next` is waiting. It is not a generator, whose `return` would
 * queue behind a `next` that a silent server never answers.
 */
export class StreamIterator<A, R> implements AsyncIterableIterator<A, undefined> {
  readonly #start: () => Promise<void>
  readonly #stop = new AbortController()
  readonly #demand = Effect.unsafeMakeLatch()
  readonly #waiting: Array<(step: Step<A> | Promise<Step<A>>) => void> = []
  #outcome: Promise<Step<A>> | undefined
  #hasEnded = false
  #wasLeft = false

  constructor(run: Run<R>, stream: Stream.Stream<A, unknown, R>, signal: AbortSignal | undefined) {
    const handOver = (value: A): Effect.Effect<void> =>
      Effect.suspend(() => {
        this.#waiting.shift()?.({ done: false, value })
        if (this.#waiting.length === 0) this.#demand.unsafeClose()
        return this.#demand.await
      })
    this.#start = () => {
      const stopListening = onAbort(signal, (reason) => this.#stop.abort(reason))
      return run(Stream.runForEach(stream, handOver), this.#stop.signal).finally(stopListening)
    }
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  next(): Promise<Step<A>> {
    const outcome = this.#outcome ?? this.#begin()
    if (this.#hasEnded || this.#stop.signal.aborted) return outcome
    return new Promise((resolve) => {
      this.#waiting.push(resolve)
      this.#demand.unsafeOpen()
    })
  }

  async return(): Promise<Step<A>> {
    this.#wasLeft = true
    await this.cancel()
    return DONE
  }

  /** Unlike `return`, it fails the reader, who must not take what came so far for the whole. */
  async cancel(): Promise<void> {
    this.#stop.abort()
    await Promise.allSettled([this.#outcome])
  }

  #begin(): Promise<Step<A>> {
    const outcome = this.#start().then(
      (): Step<A> => DONE,
      (error: unknown) => {
        if (this.#wasLeft) return DONE
        throw error
      }
    )
    const end = (): void => {
      this.#hasEnded = true
      for (const resolve of this.#waiting.splice(0)) resolve(outcome)
    }
    outcome.then(end, end)
    return (this.#outcome = outcome)
  }
}
