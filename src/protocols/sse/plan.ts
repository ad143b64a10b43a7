import * as Stream from "effect/Stream"
import type { EndMarker } from "../../rules/streams/endMarker.js"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import { MAX_ITEM_BYTES, type MediaTypes, readMediaTypes } from "../streaming/bodies.js"
import type { Order } from "../streaming/calls.js"
import { readRepeats, type ReconnectSchedule } from "../streaming/Pacer.js"

/** The checked options of a stream of events. */
export interface SseSettings {
  readonly order: Order
  readonly types: ReadonlyArray<string> | undefined
  readonly end: EndMarker | undefined
  /** Whether a response that ends without the marker was cut short. */
  readonly needsEnd: boolean
  readonly reconnect: boolean | ReconnectSchedule
  readonly firstEventMs: number
  readonly firstEventRetry: boolean | ReconnectSchedule
  readonly lastEventId: string | undefined
  readonly maxEventBytes: number
  readonly mediaTypes: MediaTypes
}

const firstEventFields = read.fields({ timeout: read.duration, retry: readRepeats })

const firstEvent: typeof firstEventFields = (value, name) =>
  read.isOptionsObject(value) ? firstEventFields(value, name) : { timeout: read.duration(value, name) }

const end: read.Reader<SseSettings["end"]> = (value, name) => {
  if (typeof value !== "string" && typeof value !== "function") throw read.wrong(name, "a string or a function", value)
  return value as SseSettings["end"]
}

const lastEventId: read.Reader<string | undefined> = (value, name) =>
  value === "" ? undefined : read.text(value, name)

export const CONNECTION_READERS = { reconnect: readRepeats, firstEvent, maxEventBytes: read.count(1) }

export const READERS = {
  ...CONNECTION_READERS,
  events: read.oneOrMany(read.text),
  end,
  lastEventId,
  mediaTypes: readMediaTypes
}

/** Throws an `InputError` for options that do not go together. */
export const planOf = (own: read.Read<typeof READERS>, order: Order): SseSettings => {
  const { body } = order.options
  const isOneShot = read.isRecord(body) && Stream.StreamTypeId in body
  const { reconnect = /^get$/i.test(order.method) && !isOneShot, firstEvent: { timeout, retry = false } = {} } = own
  if (isOneShot && (reconnect !== false || retry !== false)) {
    const name = reconnect === false ? "firstEvent.retry" : "reconnect"
    throw new InputError(`option "${name}" needs a body that can be sent again: give a function that makes the Stream`)
  }
  return {
    order,
    types: own.events,
    end: own.end,
    needsEnd: own.end !== undefined,
    reconnect,
    firstEventMs: timeout ?? Infinity,
    firstEventRetry: retry,
    lastEventId: own.lastEventId,
    maxEventBytes: own.maxEventBytes ?? MAX_ITEM_BYTES,
    mediaTypes: own.mediaTypes ?? ["text/event-stream"]
  }
}
