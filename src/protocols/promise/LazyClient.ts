import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Runtime from "effect/Runtime"
import { runtimeOutsideCall } from "../../internal/withoutCall.js"
import { LONGEST_TIMER_MS } from "../../rules/longestTimer.js"
import type { Client } from "../../schemas/Client.js"
import { Http } from "../../services/Http.js"
import { throwIfAborted } from "../bridges/fetchErrors.js"
import { toPromise, unlessAborted } from "./toPromise.js"

interface Built {
  readonly http: Client
  readonly runtime: Runtime.Runtime<never>
}

/** One build of the layer, which a fiber holds open until `release`. */
interface Build {
  readonly ready: Promise<Built>
  readonly release: (graceMs: number) => Promise<void>
}

const built: Effect.Effect<Built, never, Http> = Effect.all({ http: Http, runtime: runtimeOutsideCall })

/** `ifAbandoned` stands in for a client that was released before it was ready. */
const startBuild = (layer: Layer.Layer<Http, unknown>, ifAbandoned: () => Promise<Built>): Build => {
  const released = Effect.unsafeMakeLatch()
  let isAbandoned = false
  let announce: (client: Built) => void
  const announced = new Promise<Built>((resolve) => (announce = resolve))
  const holding = Effect.flatMap(built, (client) => {
    announce(client)
    return released.await
  })
  const holder = Effect.runFork(Effect.provide(holding, layer))
  const ended = toPromise(holder)
  const ready = Promise.race([announced, ended.then(() => announced)]).catch((error: unknown) => {
    if (isAbandoned) return ifAbandoned()
    throw error
  })

  const release = async (graceMs: number): Promise<void> => {
    const abandon = (): void => {
      isAbandoned = true
      Effect.runFork(Fiber.interrupt(holder))
    }
    const grace = setTimeout(abandon, Math.min(graceMs, LONGEST_TIMER_MS))
    const [{ status }] = await Promise.allSettled([ready])
    clearTimeout(grace)
    // The calls that waited for the build start in this turn's microtasks, and count as running.
    await new Promise((resolve) => setTimeout(resolve))
    released.unsafeOpen()
    if (status === "fulfilled" && !isAbandoned) await ended
  }
  return { ready, release }
}

/** Builds a client at its first call, since a module's scope may allow no I/O, and again after a build has failed. */
export class LazyClient {
  readonly #layer: Layer.Layer<Http, unknown>
  readonly #bare: Layer.Layer<Http>
  readonly #graceMs: number
  #build: Build | undefined
  #closing: Promise<void> | undefined
  #closedClient: Promise<Built> | undefined

  /** `bare` is built and closed to refuse calls after `close` with the usual error, as `layer` may never have been. */
  constructor(layer: Layer.Layer<Http, unknown>, bare: Layer.Layer<Http>, graceMs: number) {
    this.#layer = layer
    this.#bare = bare
    this.#graceMs = graceMs
  }

  async run<A>(work: (http: Client) => Effect.Effect<A, unknown>, signal: AbortSignal | undefined): Promise<A> {
    throwIfAborted(signal)
    const { http, runtime } = await unlessAborted(this.#closing ? this.#closed() : this.#open(), signal)
    throwIfAborted(signal)
    return toPromise(Runtime.runFork(runtime, work(http)), signal)
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#build?.release(this.#graceMs) ?? Promise.resolve())
  }

  #open(): Promise<Built> {
    if (this.#build === undefined) {
      this.#build = startBuild(this.#layer, () => this.#closed())
      this.#build.ready.catch(() => (this.#build = undefined))
    }
    return this.#build.ready
  }

  #closed(): Promise<Built> {
    return (this.#closedClient ??= toPromise(Effect.runFork(Effect.provide(built, this.#bare))))
  }
}
