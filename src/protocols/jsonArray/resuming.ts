/** Reads a body through breaks, by asking again for the same version of it. No byte is given twice. */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { continuation, isCoded, validatorOf } from "../../rules/http/resume.js"
import { monotonicTime } from "../../runtime/clock.js"
import type { CallError } from "../../schemas/errors.js"
import type { ResponseHead, StreamedResponse } from "../../schemas/HttpResponse.js"
import { Deadline } from "../../services/Deadline.js"
import { pause } from "../client.js"
import { cutShort } from "../failures.js"
import { bytesOf, type NextBytes } from "../streaming/bodies.js"
import { mergeHeaders, type Order } from "../streaming/calls.js"
import { isPassing, Pacer, RECONNECTS, type ReconnectSchedule } from "../streaming/Pacer.js"

/** A compressed body has no ranges, but can be read again from its start. Many files can share a date. */
const versionOf = ({ headers, url }: ResponseHead, now: number) => {
  const validator = validatorOf({ ...headers, "content-encoding": "" }, now)
  const file = validator?.header === "etag" ? "" : url.replace(/\?.*/, "")
  return validator && { validator, name: `${validator.value} ${file}` }
}

export const resumingBytesOf = (
  first: StreamedResponse,
  { client, method, url, options }: Order,
  resume: boolean | ReconnectSchedule
): Effect.Effect<NextBytes, never, Scope.Scope> =>
  Effect.gen(function* () {
    let next = yield* bytesOf(first)
    const version = versionOf(first, yield* Clock.currentTimeMillis)
    if (resume === false || version === undefined || first.status !== 200 || method.toUpperCase() !== "GET") return next
    const context = yield* Effect.context<Scope.Scope>()
    const deadline = yield* Effect.serviceOption(Deadline)
    const pacer = new Pacer(resume, RECONNECTS)
    let given = 0
    /** How far into the body the current response is. */
    let position = 0

    const reopen = Effect.gen(function* () {
      const range = { range: `bytes=${String(given)}-`, "if-range": version.validator.value }
      const overrides = isCoded(first.headers) ? {} : { ...range, "accept-encoding": "identity" }
      const headers = mergeHeaders({}, options.headers, overrides)
      const ok = (status: number): boolean => status === 200 || status === 206
      const response = yield* client.stream(method, url, { ...options, headers, ok, cache: "no-store" } as object)
      const isPart = response.status === 206
      const isSame = isPart
        ? continuation(response.headers, version, given) !== undefined
        : versionOf(response, yield* Clock.currentTimeMillis)?.name === version.name
      position = isPart ? given : 0
      if (isSame) next = yield* bytesOf(response)
      return isSame
    }).pipe(Effect.provide(context))

    const recover = (error: CallError): Effect.Effect<void, CallError> =>
      Effect.gen(function* () {
        const delayMs = isPassing(error) ? yield* pacer.next(error) : undefined
        const leftMs = deadline._tag === "Some" ? deadline.value.at - (yield* monotonicTime) : Infinity
        if (delayMs === undefined || delayMs >= leftMs) return yield* Effect.fail(error)
        yield* pause(client, Clock.sleep(Duration.millis(delayMs)))
        const outcome = yield* Effect.either(reopen)
        if (outcome._tag === "Left") return yield* recover(outcome.left)
        if (!outcome.right) return yield* cutShort(first, "the stream broke, and the body has changed since")
      })

    const read: NextBytes = Effect.matchEffect(
      Effect.suspend(() => next),
      {
        onFailure: (error) => Effect.flatMap(recover(error), () => read),
        onSuccess: (bytes) => {
          if (bytes === undefined) return Effect.succeed(undefined)
          const unseen = bytes.subarray(given - position)
          position += bytes.length
          if (unseen.length === 0) return read
          given = position
          pacer.reset()
          return Effect.succeed(unseen)
        }
      }
    )
    return read
  })
