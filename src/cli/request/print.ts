import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Sse, StreamedResponse } from "../../entries/index.js"
import type { Failure } from "../frame/exit.js"
import { note, safeLine, safeText } from "../frame/output.js"
import type { Sink } from "../frame/sink.js"
import { TerminalBody } from "../show/TerminalBody.js"

export type Head = Omit<StreamedResponse, "body" | "trailers" | "write">

export type Field = readonly [name: string, value: string]

export const fieldsOf = (head: Head): ReadonlyArray<Field> => [
  ...Object.entries(head.headers),
  ...head.setCookies.map((line) => ["set-cookie", line] as const)
]

export const printHead = (sink: Sink, head: Head, fields = fieldsOf(head)): Effect.Effect<void, Failure> => {
  const start = `HTTP/${head.httpVersion} ${String(head.status)} ${head.statusText}`.trimEnd()
  if (!sink.isTerminal) {
    const lines = [start, ...fields.map(([name, value]) => `${name}: ${value}`), "", ""]
    return sink.write(Buffer.from(lines.join("\r\n"), "latin1"))
  }
  const status = sink.paint(head.status >= 400 ? "red" : head.status >= 300 ? "yellow" : "green", safeLine(start))
  const lines = fields.map(([name, value]) => `${sink.paint("cyan", safeLine(name))}: ${safeLine(value)}`)
  return sink.write([status, ...lines, "", ""].join("\n"))
}

/** The exact bytes, except on a terminal. */
export const printBody = <E>(
  sink: Sink,
  head: Head,
  body: Stream.Stream<Uint8Array, E>
): Effect.Effect<void, E | Failure> =>
  Effect.suspend(() => {
    if (!sink.isTerminal) return Stream.runForEach(body, sink.write)
    const shown = new TerminalBody(head.headers["content-type"] ?? "", sink.paint)
    return Stream.runForEachWhile(body, (bytes) =>
      Effect.map(sink.write(shown.push(bytes)), () => !shown.isBinary)
    ).pipe(
      Effect.ensuring(Effect.ignore(Effect.suspend(() => sink.write(shown.end())))),
      Effect.tap(() => (shown.isBinary ? note("The body is binary: save it with -o FILE, or pipe it.") : Effect.void))
    )
  })

/** A line of JSON for each event, except on a terminal. */
export const printEvent = (sink: Sink, { event, id, data }: Sse.Event): Effect.Effect<void, Failure> => {
  if (!sink.isTerminal) return sink.write(`${JSON.stringify({ event, id, data })}\n`)
  const label = sink.paint("cyan", safeLine(event)) + sink.paint("dim", id ? ` #${safeLine(id)}` : "")
  return sink.write(`${label}  ${safeText(data).replaceAll("\n", "\n  ")}\n`)
}
