// A plain GET to a file, which goes on after a break.
//
// A redirect that is not followed fails it. With --fail-with-body it resumes only if that is asked for, and then saves
// no error's body.
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { type ClientOptions, Download, HttpRequest, type Middleware } from "../../entries/index.js"
import { note, stdout } from "../frame/output.js"
import { type HeaderValues, valueOf } from "../http/headers.js"
import { formatBytes } from "../show/units.js"
import { hasBar, transferBar } from "./observers.js"
import type { Transfer } from "./transfers.js"

/** A download takes only a 200 for the whole file. curl saves any success, such as a 202 or a 204. */
const savingAnyBody: Middleware = (next) => (request) =>
  Effect.map(next(request), (response) => {
    const { status } = response
    return status >= 300 || status === 200 || status === 206 ? response : { ...response, status: 200 }
  })

/** A download asks caches on the way for a fresh copy, which curl does not. */
const withOwnCacheHeaders =
  (headers: HeaderValues): ClientOptions["attemptMiddleware"] =>
  (next) =>
  (request) =>
    next(
      HttpRequest.setHeaders(request, {
        pragma: valueOf(headers, "pragma"),
        "cache-control": valueOf(headers, "cache-control")
      })
    )

export const download: Transfer = ({ client, url, options: { headers, middleware }, flags, output = "", trace }) =>
  Effect.gen(function* () {
    const { bytes, resumedFrom } = yield* Effect.scoped(
      Effect.flatMap(hasBar(flags) ? transferBar : Effect.succeed(undefined), (onProgress) =>
        Download.toFile(url, output, {
          client,
          headers,
          middleware: [middleware ?? [], savingAnyBody].flat(),
          attemptMiddleware: withOwnCacheHeaders(headers),
          onProgress,
          resume: flags.retry !== 0 || Schedule.stop
        })
      )
    )
    trace.received = bytes - resumedFrom
    const resumed = resumedFrom > 0 ? `, resumed from ${formatBytes(resumedFrom)}` : ""
    if (stdout.isTerminal && !flags.silent) yield* note(`Saved ${output}: ${formatBytes(bytes)}${resumed}`)
  }).pipe(
    // The answer to a condition of the user's: the file stays as it is.
    Effect.catchAll((error) =>
      error._tag === "HttpError" && error.reason._tag === "Status" && error.reason.status === 304
        ? Effect.void
        : Effect.fail(error)
    )
  )
