import * as Effect from "effect/Effect"
import { endsWithMarker, isMarker } from "../../rules/streams/endMarker.js"
import { EventReader, type ServerEvent } from "../../rules/streams/EventReader.js"
import type { CallError } from "../../schemas/errors.js"
import type { ResponseHead } from "../../schemas/HttpResponse.js"
import { cutShort, tooLarge } from "../failures.js"
import type { NextBytes } from "../streaming/bodies.js"
import type { SseSettings } from "./plan.js"

/** One response of a stream of events. */
export class Connection {
  readonly response: ResponseHead
  readonly reader: EventReader
  /** The server has said that no more will come: by the end marker, or by a 204. */
  isFinal = false
  /** Whether any event has come, wanted or not. */
  hadEvent = false
  readonly #plan: SseSettings
  readonly #next: NextBytes

  constructor(plan: SseSettings, response: ResponseHead, next: NextBytes, lastEventId: string | undefined) {
    this.response = response
    this.reader = new EventReader(
      plan.maxEventBytes,
      lastEventId,
      typeof plan.end === "object" ? plan.end.type : undefined
    )
    this.#plan = plan
    this.#next = next
  }

  /** The wanted events of the next chunk, which may be none. Nothing once the response has ended in good order. */
  read(): Effect.Effect<ReadonlyArray<ServerEvent> | undefined, CallError> {
    if (this.reader.isTooLarge) {
      return Effect.fail(tooLarge(this.response, "an event", "maxEventBytes", this.#plan.maxEventBytes))
    }
    return Effect.flatMap(this.#next, (bytes) =>
      bytes === undefined ? this.#atEnd() : Effect.succeed(this.#wanted(this.reader.feed(bytes)))
    )
  }

  #wanted(events: ReadonlyArray<ServerEvent>): ReadonlyArray<ServerEvent> {
    const { types, end } = this.#plan
    const last = end === undefined ? -1 : events.findIndex((event) => isMarker(end, event))
    this.hadEvent ||= events.length > 0
    this.isFinal = last !== -1
    const before = this.isFinal ? events.slice(0, last) : events
    return types ? before.filter(({ event }) => types.includes(event)) : before
  }

  #atEnd(): Effect.Effect<undefined, CallError> {
    const { end, needsEnd } = this.#plan
    const { isMidEvent } = this.reader
    const last = this.reader.finish()
    this.isFinal =
      this.response.status === 204 || (end !== undefined && last !== undefined && endsWithMarker(end, last))
    if (this.isFinal || (!isMidEvent && !needsEnd)) return Effect.succeed(undefined)
    const where = isMidEvent ? "in the middle of an event" : "before its end marker"
    return Effect.fail(cutShort(this.response, `the stream ended ${where}`))
  }
}
