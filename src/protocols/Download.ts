import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { pathReader } from "../layers/platform/pathReader.js"
import { InputError } from "../rules/InputError.js"
import type {
  AddedContext,
  AddedError,
  AnyMiddleware,
  Arguments,
  CallOptions,
  Client,
  Given,
  TypedOptions
} from "../schemas/Client.js"
import type { CallError } from "../schemas/errors.js"
import type { Progress } from "../schemas/Options.js"
import * as read from "../options/read.js"
import { entriesOf } from "../options/values.js"
import type { AnyClient, ClientContext, ClientError, ClientOption } from "./client.js"
import { type Checksum, readChecksum, verify } from "./download/checksum.js"
import { type DownloadError, onDisk } from "./download/DownloadError.js"
import { lock } from "./download/lock.js"
import { PartFile, prepareTarget } from "./download/PartFile.js"
import { type Job, transfer } from "./download/transfer.js"
import { type Order, planCall } from "./streaming/calls.js"

export type { Checksum }

const NOT_FOR_DOWNLOADS = ["ok", "cache", "json", "form", "multipart", "body"] as const

/** A call's options, except its body, `ok` and `cache`. */
export interface Options<C extends AnyClient | undefined = undefined>
  extends Omit<CallOptions, (typeof NOT_FOR_DOWNLOADS)[number]>, ClientOption<C> {
  /** The file is put in place only if it has this checksum. */
  readonly checksum?: Checksum | undefined
  /**
   * When to resume after a broken connection. The Schedule restarts whenever the file has grown. `false` makes one
   * request, and neither uses nor leaves a partial file. Default: 5 times, with jittered backoff from 200 ms.
   */
  readonly resume?: boolean | Schedule.Schedule<unknown, CallError> | undefined
}

/** The downloaded file. */
export interface Result {
  /** Absolute. */
  readonly path: string
  /** The file's size. */
  readonly bytes: number
  /** How many of those bytes an earlier run had already downloaded. */
  readonly resumedFrom: number
  /** The headers of the last response. */
  readonly headers: Readonly<Record<string, string>>
}

const DEFAULT_RESUME = Schedule.intersect(Schedule.jittered(Schedule.exponential("200 millis")), Schedule.recurs(5))

type Listener = (progress: Progress) => unknown

/** A listener's failure is logged once, and does not stop the download. */
const reporter = (listener: Listener | undefined): Job["report"] => {
  if (listener === undefined) return () => Effect.void
  let hasWarned = false
  return (bytes, total) =>
    Effect.suspend(() => {
      const result = listener({ direction: "download", bytes, total })
      if (Effect.isEffect(result)) return Effect.asVoid(result as Effect.Effect<unknown>)
      if (result instanceof Promise) result.catch(() => undefined)
      return Effect.void
    }).pipe(
      Effect.catchAllCause((cause) => {
        if (hasWarned) return Effect.void
        hasWarned = true
        return Effect.logWarning("A download's onProgress failed", cause)
      })
    )
}

interface DownloadSettings extends Job {
  readonly path: string
  readonly checksum: Checksum | undefined
  readonly client: Client
}

const readPlan = ({ client, url, options }: Order, path: unknown): DownloadSettings => {
  const { checksum, resume = true, onProgress, headers = [], ...call } = options
  const misplaced = NOT_FOR_DOWNLOADS.find((name) => call[name] !== undefined)
  if (misplaced) throw new InputError(`option "${misplaced}" does not apply to a download`)
  const entries = entriesOf(headers, "headers")
  if (entries.some(([name]) => /^(?:if-)?range$/i.test(name))) throw new InputError("a download sets its own range")
  return {
    url,
    call,
    headers: entries,
    path: pathReader(path, "file"),
    client,
    checksum: checksum === undefined ? undefined : readChecksum(checksum, "checksum"),
    resume: typeof resume === "boolean" ? resume && DEFAULT_RESUME : read.schedule(resume, "resume"),
    report: reporter(onProgress === undefined ? undefined : read.callback<Listener>()(onProgress, "onProgress"))
  }
}

/**
 * Downloads a URL to a file, which appears only when it is complete. After a broken connection or a killed process, it
 * resumes where it stopped, if the file on the server has not changed.
 *
 * @example
 * ```ts
 * const saved = Download.toFile("https://example.com/data.tar.gz", "data.tar.gz")
 * ```
 */
export const toFile = <
  const Url extends string | URL,
  C extends AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware
>(
  url: Url,
  path: string | URL,
  ...[options]: Arguments<Url, Options<C> & TypedOptions<Errors, OnCall, OnAttempt>>
): Effect.Effect<
  Result,
  CallError | DownloadError | ClientError<C> | AddedError<Errors, Given<OnCall> | Given<OnAttempt>>,
  ClientContext<C> | AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>
> =>
  Effect.gen(function* () {
    const plan = yield* planCall("GET", url, options, {}, (_, order) => readPlan(order, path))
    const target = yield* onDisk(plan.path, () => prepareTarget(plan.path))
    const part = new PartFile(target, yield* lock(target))
    yield* Effect.addFinalizer(() => Effect.promise(() => part.release()))
    if (plan.resume !== false) yield* onDisk(target, () => part.load())
    const { response, resumedFrom } = yield* transfer(plan.client, plan, part)
    if (plan.checksum) yield* verify(part, plan.checksum)
    yield* onDisk(target, () => part.commit())
    return { path: plan.path, bytes: part.size, resumedFrom, headers: response.headers }
  }).pipe(Effect.scoped)
