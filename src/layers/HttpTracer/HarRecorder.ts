import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Mailbox from "effect/Mailbox"
import * as Stream from "effect/Stream"
import { HAR_HEAD } from "../../rules/http/har.js"
import type { Har, HarEntry } from "../../schemas/Har.js"
import * as read from "../../options/read.js"
import { HttpTracer, type HttpTracerService } from "../../services/HttpTracer.js"
import { timeOn, wallTimeOn } from "../../runtime/clock.js"
import { harEntry } from "./harEntry.js"
import { addition } from "../../runtime/context.js"

/** The limits on what a recorder keeps. */
export interface HarRecorderOptions {
  /** Past this many, the oldest entry is dropped. Default: 1000. */
  readonly maxEntries?: number | undefined
  /** How much of each text body is kept; 0 keeps none. Default: 16 KiB. */
  readonly maxBodyBytes?: number | undefined
}

const readOptions = read.fields({
  maxEntries: read.number("a whole number from 1 up", (value) => Number.isSafeInteger(value) && value > 0),
  maxBodyBytes: read.count(0)
})

/** The latest entries, and those who follow them. */
class Log {
  readonly #capacity: number
  readonly #readers = new Set<Mailbox.Mailbox<HarEntry>>()
  #entries: Array<HarEntry> = []
  #dropped = 0
  #isClosed = false

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  add(entry: HarEntry): void {
    if (this.#entries.push(entry) > this.#capacity) {
      this.#entries.shift()
      this.#dropped++
    }
    for (const reader of this.#readers) reader.unsafeOffer(entry)
  }

  readonly har = Effect.sync((): Har => {
    const entries = this.#entries.toSorted((a, b) => Date.parse(a.startedDateTime) - Date.parse(b.startedDateTime))
    const comment = `Earlier entries dropped: ${String(this.#dropped)}`
    return { log: { ...HAR_HEAD, ...(this.#dropped > 0 && { comment }), entries } }
  })

  readonly reset = Effect.sync(() => {
    this.#entries = []
    this.#dropped = 0
  })

  readonly entries = Stream.unwrapScoped(
    Effect.gen(this, function* () {
      // A slow reader loses its oldest entries: it must not hold up calls, or memory.
      const reader = yield* Mailbox.make<HarEntry>({ capacity: this.#capacity, strategy: "sliding" })
      yield* Effect.addFinalizer(() => Effect.sync(() => this.#readers.delete(reader)))
      for (const entry of this.#entries) reader.unsafeOffer(entry)
      this.#readers.add(reader)
      if (this.#isClosed) yield* reader.end
      return Mailbox.toStream(reader)
    })
  )

  readonly close = Effect.suspend(() => {
    this.#isClosed = true
    return Effect.forEach([...this.#readers], (reader) => reader.end)
  })
}

const tracerOf = (log: Log, maxBodyBytes: number): HttpTracerService => ({
  attempt: (request, _, next) =>
    Effect.clockWith((clock) => {
      const [startedAt, began] = [wallTimeOn(clock), timeOn(clock)]
      return Effect.onExit(next(request), (exit) => {
        const tookMs = Math.round(timeOn(clock) - began)
        return Effect.sync(() => log.add(harEntry({ request, exit, startedAt, tookMs }, maxBodyBytes)))
      })
    })
})

/**
 * Keeps the latest attempts as HAR 1.2, with their timings and without their secrets. Time in queues is `blocked`. An
 * attempt with no response has status 0, and its cause in `response._failure`. A stream's entry ends at its headers.
 */
export class HarRecorder extends Context.Tag("effect-courier/HarRecorder")<
  HarRecorder,
  { readonly har: Effect.Effect<Har>; readonly entries: Stream.Stream<HarEntry>; readonly reset: Effect.Effect<void> }
>() {
  /** The recorded entries, in the order in which they started. `JSON.stringify` makes it a `.har` file. */
  static readonly har: Effect.Effect<Har, never, HarRecorder> = Effect.flatMap(HarRecorder, ({ har }) => har)

  /** The recorded entries, then each new one, until the layer closes. */
  static readonly entries: Stream.Stream<HarEntry, never, HarRecorder> = Stream.unwrap(
    Effect.map(HarRecorder, ({ entries }) => entries)
  )

  /** Clears the recorded entries. */
  static readonly reset: Effect.Effect<void, never, HarRecorder> = Effect.flatMap(HarRecorder, ({ reset }) => reset)

  /** Provide it to a client with `Layer.provideMerge`, so that your program can use it too. */
  static layer(options: HarRecorderOptions = {}): Layer.Layer<HarRecorder> {
    const add = addition<HttpTracerService>(HttpTracer.key)
    return Layer.unwrapScoped(
      Effect.gen(function* () {
        const { maxEntries = 1000, maxBodyBytes = 16 * 1024 } = readOptions(options, "HarRecorder")
        const log = new Log(maxEntries)
        yield* Effect.addFinalizer(() => log.close)
        const { har, entries, reset } = log
        return Layer.merge(Layer.succeed(HarRecorder, { har, entries, reset }), add(tracerOf(log, maxBodyBytes)))
      })
    )
  }
}
