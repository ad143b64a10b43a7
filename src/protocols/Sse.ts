/** Server-sent events as a Stream, which reconnects where that is safe and never mistakes a cut for the end. */
import type { DurationInput } from "effect/Duration"
import type * as Schedule from "effect/Schedule"
import type * as Stream from "effect/Stream"
import type { ServerEvent } from "../rules/streams/EventReader.js"
import type { CallError } from "../schemas/errors.js"
import { eventsOf } from "./sse/events.js"
import type { StreamOf } from "./streaming/signature.js"

export type { ServerEvent as Event } from "../rules/streams/EventReader.js"
export { share, type ShareOptions, SubscriberLagged } from "./sse/share.js"

/** What to do about a server that answers, and then sends no event. */
export interface FirstEventOptions {
  /** From the start of each try, with the wait for the head. Default: none. */
  readonly timeout?: DurationInput | undefined
  /** Declares the request safe to repeat until an event has come. `true` is 3 tries in all. Default: off. */
  readonly retry?: boolean | Schedule.Schedule<unknown, CallError> | undefined
}

/** What `Sse.stream` takes besides a call's options, `schema` and `client`. */
export interface Options {
  /** The types of event to keep. Default: all. */
  readonly events?: string | ReadonlyArray<string> | undefined
  /** The data of the event that ends the stream, or a test for it. It is not emitted, and an end without it fails. */
  readonly end?: string | ((event: ServerEvent) => boolean) | undefined
  /**
   * A Schedule's input is the failure, or `undefined` after an orderly end. Default: on for a GET only. The server's
   * `retry:` and `Retry-After` can lengthen its delays, and it starts over after a connection that brought an event or
   * lasted 10 s. When it is done, the stream ends or fails as its last connection did.
   */
  readonly reconnect?: boolean | Schedule.Schedule<unknown, CallError | undefined> | undefined
  /** A duration sets `timeout`. */
  readonly firstEvent?: DurationInput | FirstEventOptions | undefined
  /**
   * Resumes after the event with this `id`. For it to follow a redirect to another origin, list `last-event-id` in
   * `redirects.keepHeaders`.
   */
  readonly lastEventId?: string | undefined
  /** Default: 16 MiB. */
  readonly maxEventBytes?: number | undefined
  /** What the response's type may be. Default: `["text/event-stream"]`. */
  readonly mediaTypes?: "any" | ReadonlyArray<string> | undefined
}

const untyped = (method: string, url: string | URL, options?: unknown): Stream.Stream<unknown, CallError> =>
  eventsOf(method, url, options)

/**
 * The events of a response, each as soon as it is complete. Every run makes its own request. A reconnection is a new
 * call, with the current credentials and the same idempotency key. A comment resets `timeout.idle`, as data does.
 * The cache is not used.
 */
export const stream = untyped as StreamOf<"events", Options>
