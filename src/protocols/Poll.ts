/** Waits for a job that a server runs. The call that starts the job is the caller's, so nothing here can repeat it. */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Schedule from "effect/Schedule"
import { InputError } from "../rules/InputError.js"
import { ServerLink } from "../rules/url/ServerLink.js"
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
import type { HttpResponse } from "../schemas/HttpResponse.js"
import { valueBehind } from "../schemas/ResponseValue.js"
import * as read from "../options/read.js"
import { Deadline, withDeadline } from "../services/Deadline.js"
import { type AnyClient, type ClientContext, type ClientError, type ClientOption, pause } from "./client.js"
import { failureIn } from "./failures.js"
import { linkHeaderOf, linkIn } from "./poll/statusLink.js"
import { Waits } from "./poll/Waits.js"
import { acceptingJson, NO_BODY, type Order, planCall, readSchema, resultOf } from "./streaming/calls.js"
import { readRepeats } from "./streaming/Pacer.js"

/** What `Poll.until` takes besides a call's options and `client`. `Status` is the result of one poll. */
export interface Options<Status, Done extends Status = Status, E = never> {
  /** Whether the job is done, given a response other than a 202. Default: any such response is the result. */
  readonly done?: ((status: Status) => status is Done) | ((status: Status) => boolean | undefined) | undefined
  /** The error to fail with, if the job has failed. It is called before `done`. */
  readonly failed?: ((status: Status) => E | false | null | undefined) | undefined
  /** The delays between polls, which a `Retry-After` can lengthen. Default: that header, else from 1 s up to 15 s. */
  readonly schedule?: Schedule.Schedule<unknown, HttpResponse> | undefined
  /** The timeout of the whole wait, while `timeout` applies to each poll. Default: 1 hour. */
  readonly deadline?: Duration.DurationInput | undefined
  /** Whether to continue after a poll's transient failure. Default: on. */
  readonly reconnect?: boolean | Schedule.Schedule<unknown, CallError> | undefined
  /** The method for a status URL that you pass. Any method but the default, `GET`, needs `idempotent: true`. */
  readonly method?: string | undefined
}

const READERS = {
  schema: readSchema,
  response: read.boolean,
  done: read.callback<(status: unknown) => unknown>(),
  failed: read.callback<(status: unknown) => unknown>(),
  schedule: read.schedule,
  deadline: read.duration,
  reconnect: readRepeats,
  method: read.text
}

type Own = read.Read<typeof READERS>

const HOUR_MS = 3_600_000

/** The job's result, or nothing while it runs. */
const judge = (own: Own, response: HttpResponse): Effect.Effect<Option.Option<unknown>, unknown> =>
  response.status === 202
    ? Effect.succeedNone
    : Effect.flatMap(resultOf(own, response), (status) => {
        const error = own.failed?.(status)
        if (error) return Effect.fail(error)
        return Effect.succeed(!own.done || own.done(status) ? Option.some(status) : Option.none())
      })

/** Whether the response's own URL can be asked again without starting another job. */
const cameByGet = (response: HttpResponse): boolean =>
  valueBehind(response).callFields.method === "GET" || response.redirects.some(({ status }) => status === 303)

const watch = (own: Own, { client, url, options }: Order, first: HttpResponse | undefined) =>
  Effect.gen(function* () {
    const { method = "GET", schedule, reconnect = true } = own
    const deadline = Option.getOrElse(yield* Effect.serviceOption(Deadline), () => ({ at: Infinity, limitMs: 0 }))
    const waits = new Waits({ startedAt: yield* monotonicTime, deadline, schedule, reconnect })
    const call = { cache: "no-store", ...(own.schema ? acceptingJson(options) : options) }
    let header: string | undefined
    let link: string | undefined
    let waitMs = 0

    if (first) {
      header = yield* linkHeaderOf(first, own.done !== undefined)
      const result = header === undefined ? yield* judge(own, first) : Option.none()
      if (Option.isSome(result)) return result.value
      if (header === undefined && !cameByGet(first)) {
        const description = "the job is not done, and no header says where to poll; give Poll.until the status URL"
        return yield* failureIn(first, { _tag: "InvalidRequest", description })
      }
      link = header === undefined ? first.url : yield* linkIn(first, header)
      waitMs = yield* waits.afterPending(first)
    }

    for (;;) {
      yield* waitMs > 0 ? pause(client, Clock.sleep(Duration.millis(waitMs))) : Effect.yieldNow()
      const outcome = yield* Effect.either(
        link === undefined
          ? client.request(method, url, call as object)
          : client.get(new ServerLink(link, url), { ...call, ...NO_BODY } as object)
      )
      if (outcome._tag === "Left") {
        waitMs = yield* waits.afterFailure(outcome.left)
        continue
      }
      const response = outcome.right
      const result = yield* judge(own, response)
      if (Option.isSome(result)) return result.value
      if (response.status === 202) {
        // One header is kept to, as Azure's `Location` and `Operation-Location` lead to different things.
        header ??= yield* linkHeaderOf(response, own.done !== undefined)
        if (header !== undefined && response.headers[header]) link = yield* linkIn(response, header)
      }
      waitMs = yield* waits.afterPending(response)
    }
  })

const isResponse = (target: unknown): target is HttpResponse => read.isRecord(target) && "redirects" in target

const untyped = (target: string | URL | HttpResponse, options?: unknown): Effect.Effect<unknown, unknown> => {
  const first = isResponse(target) ? target : undefined
  // The origin that the caller chose, and not one that a redirect did, is the one that gets the call's headers.
  const url = isResponse(target) ? (target.redirects[0]?.url ?? target.url) : target
  return Effect.flatten(
    planCall("GET", url, options, READERS, (own, order) => {
      if ((own.method ?? "GET").toUpperCase() !== "GET" && (first || order.options.idempotent !== true)) {
        throw new InputError(
          `option "method" is sent at every poll, so it needs a status URL and "idempotent: true"; ` +
            `start a job with a call of its own, and give its response to Poll.until`
        )
      }
      return withDeadline(watch(own, order, first), own.deadline ?? HOUR_MS)
    })
  )
}

// Private aliases, since an app's declarations would try to name the exported ones.
type Fails<Errors, OnCall, OnAttempt> = AddedError<Errors, Given<OnCall> | Given<OnAttempt>>
type Needs<Errors, OnCall, OnAttempt> = AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>

/**
 * Polls until a job is done, and returns the result of the last poll. It takes the response that started the job, or a
 * status URL.
 *
 * @example
 * ```ts
 * const Job = Schema.Struct({ state: Schema.String })
 * const finished = Http.post("/exports").pipe(
 *   Effect.flatMap((accepted) => Poll.until(accepted, { schema: Job, done: (job) => job.state === "done" }))
 * )
 * ```
 */
export const until = untyped as <
  const Target extends string | URL | HttpResponse,
  S extends ResponseSchema | undefined = undefined,
  WithResponse extends boolean | undefined = undefined,
  Done extends Result<S, WithResponse> = Result<S, WithResponse>,
  E = never,
  C extends AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware,
  BodyR = never
>(
  target: Target,
  ...options: Arguments<
    Target extends string ? Target : URL,
    AllowsOnlyOneBody<BodyR> &
      ResultOptions<S, WithResponse> &
      TypedOptions<Errors, OnCall, OnAttempt> &
      ClientOption<C> &
      Options<Result<S, WithResponse>, Done, E>
  >
) => Effect.Effect<
  NoInfer<Done>,
  NoInfer<E> | CallError | ClientError<C> | Fails<Errors, OnCall, OnAttempt>,
  ClientContext<C> | BodyR | MappedContext<S> | Needs<Errors, OnCall, OnAttempt>
>
