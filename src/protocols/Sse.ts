/**
 * Server-sent events as a Stream, which reconnects where that is safe and never mistakes a dropped connection for the
 * end.
 */
import type { DurationInput } from "effect/Duration"
import type * as Schedule from "effect/Schedule"
import type * as Stream from "effect/Stream"
import type { ServerEvent } from "../rules/streams/EventReader.js"
import type { CallError } from "../schemas/errors.js"
import { eventsOf } from "./sse/events.js"
import type { StreamOf } from "./streaming/signature.js"

export type { ServerEvent as Event } from "../rules/streams/EventReader.js"
export { share, type ShareOptions, SubscriberLagged } from "./sse/share.js"

/** What to do about a server that responds, and then sends no event. */
export interface FirstEventOptions {
  /** Counted from the start of each try, including the wait for the headers. Default: none. */
  readonly timeout?: DurationInput | undefined
  /** Declares the request safe to repeat until the first event arrives. `true` is 3 tries in all. Default: off. */
  readonly retry?: boolean | Schedule.Schedule<unknown, CallError> | undefined
}

/** What `Sse.stream` takes besides a call's options, `schema` and `client`. */
export interface Options {
  /** The types of event to keep. Default: all. */
  readonly events?: string | ReadonlyArray<string> | undefined
  /**
   * The data of the event that ends the stream, or a predicate for it. That event is not emitted, and a stream that
   * ends without it fails.
   */
  readonly end?: string | ((event: ServerEvent) => boolean) | undefined
  /**
   * A Schedule's input is the failure, or `undefined` if the stream ended normally. Default: on for a GET only. The
   * server's `retry:` and `Retry-After` can lengthen its delays, and it starts over after a connection that brought an
   * event or lasted 10 s. When it is done, the stream ends or fails as its last connection did.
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
  /** The accepted content types. Default: `["text/event-stream"]`. */
  readonly mediaTypes?: "any" | ReadonlyArray<string> | undefined
}

const untyped = (method: string, url: string | URL, options?: unknown): Stream.Stream<unknown, CallError> =>
  eventsOf(method, url, options)

/**
 * The events of a response, each as soon as it is complete. Every run makes its own request. A reconnection is a new
 * call, with the current credentials and the same idempotency key. A comment resets `timeout.idle`, as data does.
 * The cache is not used.
 *
 * @example
 * ```ts
 * const Delta = Schema.Struct({ text: Schema.String })
 * const text = Sse.stream("POST", "/chat", { json: { prompt: "Hello" }, schema: Delta, end: "[DONE]" }).pipe(
 *   Stream.map((event) => event.data.text)
 * )
 * ```
 */
export const stream = untyped as StreamOf<"events", Options>
