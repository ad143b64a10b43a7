// Ways to get a response: once, as events, and as pages. The fourth is a download.
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { type CallError, type Client, type DownloadError, type HttpResponse, Pages, Sse } from "../../entries/index.js"
import { Failure } from "../frame/exit.js"
import { isStandardOutput, openSink, withWholeSink } from "../frame/sink.js"
import { exitOfStatus } from "../http/failures.js"
import type { Message } from "../http/message.js"
import { shownUrl } from "../http/target.js"
import { parseKeepingDigits } from "../show/json.js"
import type { RequestFlags } from "./flags.js"
import { hasBar, transferBar } from "./observers.js"
import { type Head, printBody, printEvent, printHead } from "./print.js"
import type { Trace } from "./Trace.js"

export interface Job extends Message {
  readonly client: Client
  readonly flags: RequestFlags
  readonly output: string | undefined
  readonly trace: Trace
  readonly idempotencyKey: string | undefined
}

export type Transfer = (job: Job) => Effect.Effect<void, CallError | DownloadError | Failure, Scope.Scope>

const statusFailure = ({ method, url }: Job, { status, statusText, attempts }: Head): Failure => {
  const tries = attempts > 1 ? ` after ${String(attempts)} attempts` : ""
  const message = `${method} ${shownUrl(url)} failed${tries}: ${String(status)} ${statusText}`.trimEnd()
  return new Failure({ exit: exitOfStatus(status), message })
}

export const once: Transfer = (job) => {
  const { client, method, url, flags, output, trace, idempotencyKey } = job
  let failure: Failure | undefined
  const save = withWholeSink(output, (sink) =>
    Effect.gen(function* () {
      // A bar would run into a body that is printed, by this command or by the next in a pipeline.
      const onProgress = hasBar(flags) && !isStandardOutput(output) ? yield* transferBar : undefined
      const options = { ...job.options, idempotencyKey, onProgress, ok: "any" as const }
      // A stream is not hedged, and HAR holds no stream's body.
      const { head, body } =
        flags.hedge === undefined && flags.har === undefined
          ? yield* Effect.map(client.stream(method, url, options), (head) => ({ head, body: head.body }))
          : yield* Effect.map(client.request(method, url, options), (head) => ({ head, body: Stream.make(head.bytes) }))

      yield* trace.answered(head)
      if (head.status >= 400) failure = statusFailure(job, head)
      if (flags.include || method.toUpperCase() === "HEAD") yield* printHead(sink, head)
      const counted = Stream.map(body, (bytes: Uint8Array) => ((trace.received += bytes.length), bytes))
      if (!(failure && flags.fail)) yield* printBody(sink, head, counted)
      if (failure && !flags.failWithBody) yield* failure
    })
  )
  return Effect.flatMap(save, () => failure ?? Effect.void)
}

export const events: Transfer = ({ client, method, url, options, flags, output, idempotencyKey }) =>
  Effect.flatMap(openSink(output), (sink) =>
    Sse.stream(method, url, {
      ...options,
      client,
      idempotencyKey,
      lastEventId: flags.lastEventId,
      reconnect: flags.retry === 0 ? false : undefined
    }).pipe(
      Stream.take(flags.limit ?? Number.MAX_SAFE_INTEGER),
      Stream.runForEach((event) => printEvent(sink, event))
    )
  )

const fieldOf = ({ bytes }: HttpResponse, path: string): string | undefined => {
  let value = parseKeepingDigits(new TextDecoder().decode(bytes))
  const member = (name: string): unknown => (value as Record<string, unknown> | null | undefined)?.[name]
  // A name may have a dot in it, as @odata.nextLink has.
  if (member(path) !== undefined) value = member(path)
  else for (const name of path.replace(/^\./, "").split(".")) value = member(name)
  return typeof value === "string" ? value : undefined
}

const nextOf = ({ next, cursor }: RequestFlags): Pages.Next<unknown> | undefined => {
  if (next === undefined) return undefined
  const read = (_: unknown, response: HttpResponse): string | undefined => fieldOf(response, next)
  return cursor === undefined ? read : { by: "cursor", param: cursor, cursor: read }
}

export const pages: Transfer = ({ client, method, url, options, flags, output, trace }) =>
  Effect.flatMap(openSink(output), (sink) =>
    Pages.stream(url, { ...options, client, method, schema: Schema.Unknown, next: nextOf(flags) }).pipe(
      Stream.take(flags.limit ?? Number.MAX_SAFE_INTEGER),
      Stream.runForEach(({ response }) =>
        Effect.gen(function* () {
          trace.received += response.bytes.length
          if (flags.include) yield* printHead(sink, response)
          yield* printBody(sink, response, Stream.make(response.bytes))
          if (!sink.isTerminal && response.bytes.at(-1) !== 10) yield* sink.write("\n")
        })
      )
    )
  )
