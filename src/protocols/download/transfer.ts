import { createHash, randomUUID } from "node:crypto"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { wholeNumber } from "../../rules/http/headers.js"
import { contentRangeOf, continuation, isCoded, type Validator, validatorOf } from "../../rules/http/resume.js"
import type { CallOptions, Client } from "../../schemas/Client.js"
import { type CallError, HttpError, TimeoutError } from "../../schemas/errors.js"
import type { ResponseHead, StreamedResponse } from "../../schemas/HttpResponse.js"
import { valueBehind } from "../../schemas/ResponseValue.js"
import { pause } from "../client.js"
import { failureIn, undecodable } from "../failures.js"
import { keepingArchives } from "./archives.js"
import { type DownloadError, onDisk } from "./DownloadError.js"
import type { PartFile, ResumeState } from "./PartFile.js"

export interface Job {
  readonly url: string | URL
  readonly call: Readonly<Record<string, unknown>>
  readonly headers: ReadonlyArray<readonly [string, unknown]>
  readonly resume: Schedule.Schedule<unknown, CallError> | false
  readonly report: (bytes: number, total: number | undefined) => Effect.Effect<void>
}

interface Transferred {
  readonly response: ResponseHead
  readonly resumedFrom: number
}

type Failure = CallError | DownloadError

/** After this many answers that do not fit, the server is no longer asked for ranges. */
const MOST_MISFITS = 2

/** Signed locations change at every call, so they count only under a date, which many files can share. */
const sourceOf = ({ url, redirects }: ResponseHead, { header }: Validator, salt: string): string => {
  const location = header === "etag" ? "" : new URL(url).pathname
  return createHash("sha256")
    .update(JSON.stringify([salt, redirects[0]?.url ?? url, location]))
    .digest("hex")
}

const stateOf = (response: ResponseHead, total: number | undefined, now: number): ResumeState | undefined => {
  const validator = validatorOf(response.headers, now)
  const salt = randomUUID()
  return validator && { version: 1, salt, source: sourceOf(response, validator, salt), validator, total }
}

const isUnreadable = (error: unknown): boolean => error instanceof HttpError && error.reason._tag === "Decode"

const isBreak = (error: unknown): error is CallError =>
  error instanceof TimeoutError || (error instanceof HttpError && error.transient && error.reason._tag === "Network")

/** Fills the partial file, with as many requests as it takes. Each goes to the original URL. */
export const transfer = (http: Client, job: Job, part: PartFile): Effect.Effect<Transferred, Failure> =>
  Effect.gen(function* () {
    const progress = { misfits: 0, resumedFrom: part.size, hasBegun: false }

    const middleware = [job.call.middleware ?? [], keepingArchives(part.target)].flat()

    const ask = (from: { readonly offset: number; readonly state: ResumeState } | undefined) =>
      http.stream("GET", job.url, {
        ...job.call,
        middleware,
        cache: "no-store",
        ok: (status: number) =>
          status === 200 || status === 206 || (from !== undefined && (status === 412 || status === 416)),
        headers: [
          ...(job.headers.some(([name]) => /^accept-encoding$/i.test(name)) ? [] : [["accept-encoding", "identity"]]),
          ...job.headers,
          ["range", from && `bytes=${String(from.offset)}-`],
          ["if-range", from?.state.validator.value]
        ]
      } as CallOptions)

    /** Tells whether the file is now whole. `end` is where this response must stop. */
    const receive = (response: StreamedResponse, end: number | undefined, total: number | undefined) =>
      Effect.gen(function* () {
        progress.hasBegun = true
        const misfit = Effect.suspend(() => {
          part.state = undefined
          return undecodable(response, "the body's length is not the one that its headers state")
        })
        yield* job.report(part.size, total)
        yield* Stream.runForEach(response.body, (chunk): Effect.Effect<void, Failure> =>
          part.size + chunk.length > (end ?? Infinity)
            ? misfit
            : Effect.flatMap(
                onDisk(part.target, () => part.append(chunk)),
                () => job.report(part.size, total)
              )
        )
        if (valueBehind(response).truncated) {
          const description = "the body was cut at maxBodyBytes, so the file would be incomplete"
          return yield* failureIn(response, { _tag: "TooLarge", limit: part.size, description })
        }
        if (part.size !== (end ?? part.size)) return yield* misfit
        return end === total
      })

    const begin = (response: StreamedResponse) =>
      Effect.gen(function* () {
        const { status, headers } = response
        const range = status === 206 ? contentRangeOf(headers) : undefined
        const total = isCoded(headers) ? undefined : (range?.total ?? wholeNumber(headers["content-length"]))
        const canResume = job.resume !== false && progress.misfits < MOST_MISFITS
        const state = canResume ? stateOf(response, total, yield* Clock.currentTimeMillis) : undefined
        if (status === 206 && (range?.start !== 0 || (range.end < range.total && state === undefined))) {
          return yield* undecodable(response, "the server sent a part of the file when it was asked for the whole")
        }
        yield* onDisk(part.target, () => part.restart(state))
        progress.resumedFrom = 0
        return yield* receive(response, total === undefined ? undefined : (range?.end ?? total), total)
      })

    /** One request. It gives its response if that completed the file. */
    const round = Effect.gen(function* () {
      const { state, size } = part
      // Of a file that is already whole the last byte is asked for again, to learn whether it is still current.
      const from = state && size > 0 ? { state, offset: size === state.total ? size - 1 : size } : undefined
      const startAgain = Effect.sync(() => {
        progress.misfits++
        part.state = undefined
        return undefined
      })
      // A compressed range cannot be decoded, which for a small one shows before its head is given.
      const response = yield* Effect.catchIf(
        ask(from),
        (error) => from !== undefined && isUnreadable(error),
        () => startAgain
      )
      if (response === undefined) return undefined
      const { status, headers } = response
      if (from === undefined || status === 200) return (yield* begin(response)) ? response : undefined

      const { validator, salt, source } = from.state
      const range = status === 206 ? continuation(headers, from.state, from.offset) : undefined
      if (range === undefined || sourceOf(response, validator, salt) !== source) return yield* startAgain
      part.size = from.offset
      return (yield* receive(response, range.end, range.total)) ? response : undefined
    }).pipe(Effect.scoped)

    const pauses = job.resume === false ? undefined : yield* Schedule.driver(job.resume)
    let farthest = 0
    for (;;) {
      const response = yield* Effect.catchAll(round, (error) =>
        Effect.gen(function* () {
          // Until a body has begun, the client's own retries are all that is due.
          if (pauses === undefined || !progress.hasBegun || !isBreak(error)) return yield* Effect.fail(error)
          if (part.state && part.size > farthest) {
            farthest = part.size
            yield* pauses.reset
          }
          yield* Effect.mapError(pause(http, pauses.next(error)), () => error)
          return undefined
        })
      )
      if (response) return { response, resumedFrom: progress.resumedFrom }
    }
  })
