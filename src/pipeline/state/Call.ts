// A Call is one run of `http.get(…)`. It has one hop for each URL in its chain of redirects, and a hop has one attempt
// for each time that its request is tried. Requests are immutable and are copied as they pass through the stages, so
// whatever must be shared, or must outlast a copy, is in these three objects. `stateOf(request)` gives them.
//
// The Call has what holds for all of them: the settings, the deadline, the count of attempts, whether anything may have
// been sent, and the secrets to mask. Errors take their fields from it. It does nothing on its own and holds no
// resource but open response bodies, which the Engine frees when the call ends.
//
// Work that no single caller waits for (a shared request, a cache's refresh, a server's push) runs in a `child` call.
// Code outside the pipeline sees a Call only as a CallRecord.
import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as Runtime from "effect/Runtime"
import { messageOf } from "../../rules/InputError.js"
import { Redactor } from "../../rules/secrets/Redactor.js"
import type { ReplayCheck } from "../../rules/retry/ReplayCheck.js"
import type { RequestBody } from "../../schemas/Body.js"
import type { ByteSource } from "../../schemas/ByteSource.js"
import type { Send } from "../../schemas/Credential.js"
import { Incoming } from "../../services/Incoming.js"
import type { HttpError } from "../../schemas/errors.js"
import type { EventDetail, HttpEvent } from "../../schemas/Event.js"
import type { HttpRequest } from "../../schemas/HttpRequest.js"
import type { Progress } from "../../schemas/Options.js"
import type { Settings } from "../../options/Settings.js"
import type { TracedCall } from "../../services/HttpTracer.js"
import type { TransportService } from "../../services/Transport.js"
import { type AnyFiber, chanceIn, contextOf, isRunning, runtimeOf, serviceIn } from "../../runtime/fiber.js"
import type { Timer } from "../../runtime/Timer.js"
import type { CallRecord } from "../../schemas/CallRecord.js"
import { BackgroundTasks } from "../../runtime/BackgroundTasks.js"
import { isLive, wallTimeOn } from "../../runtime/clock.js"
import type { LocalWork } from "./LocalWork.js"
import { outliveRequest } from "../../runtime/workers.js"

/** Where a call sends its requests and its events. A test transport in its context gives it another. */
export interface Dispatcher {
  readonly transport: TransportService
  readonly send: Send
  /** Present when the transport is a mock. */
  readonly instantWork?: LocalWork | undefined
  /** The tracers that want events. */
  readonly listeners: ReadonlyArray<(event: HttpEvent) => unknown>
  /** Counts an event, without the cost of building it. */
  readonly tally?: ((call: Call, url: URL | string, detail: EventDetail) => void) | undefined
}

export class Call implements CallRecord {
  readonly settings: Settings
  readonly dispatcher: Dispatcher
  readonly timer: Timer
  readonly background: BackgroundTasks
  readonly fiber: AnyFiber
  readonly isStream: boolean
  readonly startedAt: number
  readonly redactor: Redactor
  /** It began after the client had started to close. */
  startedAfterClose = false
  attempts = 0
  /** Attempts and redirects alike. */
  requests = 0
  /** How many attempts may have been sent. */
  sentCount = 0
  idempotencyKey: string | undefined = undefined
  requestId: string | undefined = undefined
  traced: TracedCall | undefined = undefined
  /** The URL template, and the path that it gave. */
  template: { readonly text: string; readonly path: string } | undefined = undefined
  hasSecretBody = false
  beforeDecoding: CallRecord["beforeDecoding"] = undefined
  spellings: Map<string, string> | undefined = undefined
  /** The length of the limit that set the deadline, for the error. */
  limitMs: number
  deadline: number
  /** A request that several calls share runs until the last of their deadlines. */
  extendedTo = -Infinity
  lastFailure: HttpError | undefined = undefined
  onProgress: ((progress: Progress) => unknown) | undefined = undefined
  /** Streamed bodies that have been read from. */
  uploads: Map<RequestBody, ReplayCheck> | undefined = undefined
  /** Response bodies that hold a connection. */
  openBodies: Set<ByteSource> | undefined = undefined
  /** The caller's services. A fiber that ends loses them, and a stream or a refresh may outlive it. */
  #services: Context.Context<never>

  constructor(
    settings: Settings,
    dispatcher: Dispatcher,
    timer: Timer,
    background: BackgroundTasks,
    fiber: AnyFiber,
    isStream: boolean
  ) {
    this.settings = settings
    this.dispatcher = dispatcher
    this.timer = timer
    this.background = background
    this.fiber = fiber
    this.#services = contextOf(fiber)
    this.isStream = isStream
    this.startedAt = timer.now()
    this.limitMs = settings.timeout.total
    this.deadline = this.startedAt + this.limitMs
    this.redactor = new Redactor(settings.redact)
    for (const secret of settings.secrets) this.redactor.add(secret)
  }

  /** A call that starts now and may outlive this one, with its name, its id and its secrets. */
  child(settings = this.settings, dispatcher = this.dispatcher, fiber = this.fiber): Call {
    const call = new Call(settings, dispatcher, this.timer, this.background, fiber, false)
    call.#services = this.#services
    call.traced = this.traced
    call.requestId = this.requestId
    call.spellings = this.spellings && new Map(this.spellings)
    call.redactor.learnFrom(this.redactor)
    return call
  }

  /** What the server's request that led to this call hands down. */
  get incoming(): (typeof Incoming)["Service"] | undefined {
    return serviceIn(this.#services, Incoming)
  }

  get sent(): boolean {
    return this.sentCount > 0
  }

  get isObserved(): boolean {
    return this.settings.onEvent !== undefined || this.dispatcher.listeners.length > 0
  }

  spell(name: string): void {
    this.spellings ??= new Map()
    this.spellings.set(name.toLowerCase(), name)
  }

  now(): number {
    return this.timer.now()
  }

  /** For comparing with a server's dates. */
  wallTime(): number {
    return wallTimeOn(this.timer.clock)
  }

  /** `usual`, unless the call has a mock and a clock that would not wait for it. */
  localWork(usual: LocalWork): LocalWork {
    const { instantWork } = this.dispatcher
    return instantWork === undefined || isLive(this.timer.clock) ? usual : instantWork
  }

  chance(): number {
    return chanceIn(this.fiber, this.#services)
  }

  /** For work on behalf of the call, during it or after it. */
  runtime(): Runtime.Runtime<never> {
    return runtimeOf(this.fiber, isRunning(this.fiber) ? undefined : this.#services)
  }

  /** Starts such work at once. The caller must end it. */
  fork<A, E>(effect: Effect.Effect<A, E>): Fiber.RuntimeFiber<A, E> {
    return outliveRequest(Runtime.runFork(this.runtime())(effect))
  }

  deadlineOf(request: HttpRequest): number {
    return Math.max(request.deadline, this.extendedTo)
  }

  /** The length of the limit that ends at `deadline`, which a middleware may have moved. */
  limitUntil(deadline: number): number {
    return deadline === this.deadline ? this.limitMs : deadline - this.startedAt
  }

  canReplay(body: RequestBody): boolean {
    return body._tag !== "Stream" || body.replayable || this.uploads?.has(body) !== true
  }

  emit(request: Pick<HttpRequest, "method" | "tags"> & { readonly url: URL | string }, detail: EventDetail): void {
    this.dispatcher.tally?.(this, request.url, detail)
    if (!this.isObserved) return
    const event = { ...detail, method: request.method, url: this.redactor.url(request.url), tags: request.tags }
    if (this.settings.onEvent) this.notify("onEvent", this.settings.onEvent, event)
    for (const listener of this.dispatcher.listeners) this.notify("A tracer", listener, event)
  }

  /** An observer can neither fail nor hold up the call. */
  notify<A>(name: string, observer: (value: A) => unknown, value: A): void {
    const warn = (thrown: unknown): Effect.Effect<void> =>
      Effect.logWarning(`effect-courier: ${name} failed: ${this.redactor.text(messageOf(thrown))}`)
    try {
      const result = observer(value)
      if (result instanceof Promise) result.catch((thrown: unknown) => this.fork(warn(thrown)))
      else if (Effect.isEffect(result)) {
        const observing = result as Effect.Effect<unknown, unknown>
        this.fork(Effect.catchAllCause(observing, (cause) => warn(Cause.squash(cause))))
      }
    } catch (thrown) {
      this.fork(warn(thrown))
    }
  }

  /** Frees every response body but `kept`. */
  closeBodies(kept?: ByteSource): void {
    if (this.openBodies) for (const source of this.openBodies) if (source !== kept) source.cancel()
  }
}
