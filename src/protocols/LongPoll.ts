/** The versions of a resource as a Stream, by asking again and again with `If-None-Match`. */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { LONGEST_TIMER_MS } from "../rules/longestTimer.js"
import { retryAfterMs } from "../rules/retry/retryAfter.js"
import { monotonicTime } from "../runtime/clock.js"
import type { ResponseSchema } from "../runtime/schema/AnySchema.js"
import type {
  AddedContext,
  AddedError,
  AllowsOnlyOneBody,
  AnyMiddleware,
  Arguments,
  Given,
  MappedContext,
  Result,
  ResultOptions,
  TypedOptions
} from "../schemas/Client.js"
import type { CallError } from "../schemas/errors.js"
import * as read from "../options/read.js"
import { type AnyClient, type ClientContext, type ClientError, type ClientOption, pause } from "./client.js"
import { undecodable } from "./failures.js"
import { mergeHeaders, type Order, planCall, readSchema, resultOf } from "./streaming/calls.js"
import { isPassing, Pacer, readRepeats, RECONNECTS } from "./streaming/Pacer.js"

/** What `LongPoll.stream` takes besides a call's options and `client`. */
export interface Options {
  /** The version that you already have: the value of its `ETag` header. */
  readonly etag?: string | undefined
  /** How long the server may hold a request. It is sent as `Prefer: wait`, and lengthens the default deadline. */
  readonly wait?: Duration.DurationInput | undefined
  /** The minimum time between the starts of two polls, which protects a server that responds at once. Default: 1 s. */
  readonly interval?: Duration.DurationInput | undefined
  /** Whether to continue after a transient failure, once a poll has succeeded. Default: on. */
  readonly reconnect?: boolean | Schedule.Schedule<unknown, CallError> | undefined
}

const READERS = {
  schema: readSchema,
  response: read.boolean,
  etag: read.text,
  wait: read.finiteDuration,
  interval: read.duration,
  reconnect: readRepeats
}

type Own = read.Read<typeof READERS>

const USUAL_WAIT_MS = 90_000
const TIME_TO_ANSWER_MS = 30_000

// If-None-Match compares weakly, and a proxy that compresses only sometimes will add and drop the mark.
const opaque = (etag: string | undefined): string | undefined => etag?.replace(/^W\//, "")

const pollOptions = ({ wait, schema }: Own, { options }: Order, etag: string | undefined): object => {
  const { ok = (status: number) => status >= 200 && status < 300, timeout = {} } = options
  const total = (wait ?? USUAL_WAIT_MS) + TIME_TO_ANSWER_MS
  const defaults = {
    ...(schema && { accept: "application/json, */*;q=0.5" }),
    ...(wait !== undefined && { prefer: `wait=${String(Math.ceil(wait / 1000))}` })
  }
  return {
    cache: "no-store",
    hedge: false,
    ...options,
    timeout: read.isOptionsObject(timeout)
      ? { ...(timeout as object), total: (timeout as { readonly total?: unknown }).total ?? total }
      : timeout,
    ok:
      typeof ok === "function" ? (status: number) => status === 304 || (ok as (status: number) => boolean)(status) : ok,
    headers: mergeHeaders(defaults, options.headers, etag === undefined ? {} : { "if-none-match": etag })
  }
}

const versions = (own: Own, order: Order): Stream.Stream<unknown, CallError> => {
  const { interval = 1000, reconnect = true } = own
  const pacer = reconnect === false ? undefined : new Pacer(reconnect, RECONNECTS)
  let { etag } = own
  let hasAnswered = false
  let dueAt = -Infinity

  const poll = Effect.gen(function* () {
    const waitMs = dueAt - (yield* monotonicTime)
    yield* waitMs > 0
      ? pause(order.client, Clock.sleep(Duration.millis(Math.min(waitMs, LONGEST_TIMER_MS))))
      : Effect.yieldNow()
    dueAt = (yield* monotonicTime) + interval
    const outcome = yield* Effect.either(order.client.get(order.url, pollOptions(own, order, etag)))
    const now = yield* monotonicTime
    if (outcome._tag === "Left") {
      const delayMs = pacer && hasAnswered && isPassing(outcome.left) ? yield* pacer.next(outcome.left) : undefined
      if (delayMs === undefined) return yield* Effect.fail(outcome.left)
      dueAt = Math.max(dueAt, now + delayMs)
      return undefined
    }
    hasAnswered = true
    pacer?.reset()
    dueAt = Math.max(dueAt, now + (retryAfterMs(outcome.right.headers, yield* Clock.currentTimeMillis) ?? 0))
    return outcome.right
  })

  return Stream.repeatEffect(
    Effect.gen(function* () {
      for (;;) {
        const response = yield* poll
        if (response === undefined || response.status === 304 || response.status === 204) continue
        const latest = response.headers.etag
        if (latest === undefined || latest === "") {
          return yield* undecodable(
            response,
            "it has no ETag, by which to ask for the next version",
            yield* response.text
          )
        }
        const isNew = opaque(latest) !== opaque(etag)
        etag = latest
        if (isNew) return yield* resultOf(own, response)
      }
    })
  )
}

// Private aliases, since an app's declarations would try to name the exported ones.
type Fails<Errors, OnCall, OnAttempt> = AddedError<Errors, Given<OnCall> | Given<OnAttempt>>
type Needs<Errors, OnCall, OnAttempt> = AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>

const untyped = (url: string | URL, options?: unknown): Stream.Stream<unknown, CallError> =>
  Stream.unwrap(planCall("GET", url, options, READERS, versions))

/** The result of a GET, once for each new `ETag`. It polls only when the next version is wanted, and never ends. */
export const stream = untyped as <
  const Url extends string | URL,
  S extends ResponseSchema | undefined = undefined,
  WithResponse extends boolean | undefined = undefined,
  C extends AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware,
  BodyR = never
>(
  url: Url,
  ...options: Arguments<
    Url,
    AllowsOnlyOneBody<BodyR> &
      ResultOptions<S, WithResponse> &
      TypedOptions<Errors, OnCall, OnAttempt> &
      ClientOption<C> &
      Options
  >
) => Stream.Stream<
  Result<S, WithResponse>,
  CallError | ClientError<C> | Fails<Errors, OnCall, OnAttempt>,
  ClientContext<C> | BodyR | MappedContext<S> | Needs<Errors, OnCall, OnAttempt>
>
