import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Mailbox from "effect/Mailbox"
import * as Option from "effect/Option"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { monotonicTime } from "../../runtime/clock.js"
import type { Client } from "../../schemas/Client.js"
import { type CallError, HttpError, isCallError } from "../../schemas/errors.js"
import type { ResponseHead } from "../../schemas/HttpResponse.js"
import { pause } from "../client.js"
import { failureIn } from "../failures.js"
import { type Close, makeFraming } from "./framing.js"
import { handshake } from "./handshake.js"
import { Link, withinGrace } from "./Link.js"
import { encodeMessage } from "./messages.js"
import type { Message, Settings } from "./options.js"
import { afterCall } from "../../internal/withoutCall.js"

/** Messages that wait for the reader. Beyond them the socket is not read, which slows the server down. */
const BUFFERED_MESSAGES = 16

export interface Received {
  readonly message: Message
  /** The handshake of its connection, which knows the secrets to mask. */
  readonly response: ResponseHead
}

/** A socket across its reconnections. */
export interface Session {
  readonly received: Stream.Stream<Received, CallError>
  /** The open connection. It waits while there is none. */
  readonly link: Effect.Effect<Link, CallError>
  /** Fails when the connection that is open now, or else the next, is lost and another will be tried. */
  readonly loss: () => Effect.Effect<never, CallError>
  readonly latest: () => ResponseHead
  readonly close: (close: Close) => Effect.Effect<void, HttpError>
}

const faultOfClose = ({ code, reason }: Close): string | undefined => {
  const isDefined = code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)
  if (!Number.isInteger(code) || !(isDefined || (code >= 3000 && code <= 4999))) {
    return "a close code must be 1000 to 1003, 1007 to 1014, or 3000 to 4999"
  }
  return typeof reason === "string" && Buffer.byteLength(reason) <= 123
    ? undefined
    : "a close reason must be a string of at most 123 bytes"
}

/** The wait that a refused handshake asked for runs beside the Schedule's. */
const askedWait = (error: CallError): Effect.Effect<void> =>
  Effect.sleep((error instanceof HttpError && error.reason._tag === "Status" ? error.reason.retryAfter : 0) ?? 0)

export const openSession = (client: Client, settings: Settings): Effect.Effect<Session, CallError, Scope.Scope> =>
  Effect.gen(function* () {
    const inbox = yield* Mailbox.make<Received, CallError>(BUFFERED_MESSAGES)
    const first = yield* Deferred.make<Link, CallError>()
    const state = { ready: first, open: undefined as Link | undefined, isClosing: false, lastedMs: 0 }
    let latest: Link | undefined
    let loss = yield* Deferred.make<never, CallError>()

    const connection = Effect.gen(function* () {
      state.lastedMs = 0
      const framing = yield* makeFraming(settings.maxMessageBytes)
      const response = yield* handshake(client, settings)
      const link = (state.open = latest = new Link(response, framing, settings))
      const openedAt = yield* monotonicTime
      yield* Effect.addFinalizer(() =>
        Effect.gen(function* () {
          state.open = undefined
          state.lastedMs = (yield* monotonicTime) - openedAt
          if (yield* Deferred.isDone(state.ready)) state.ready = yield* Deferred.make<Link, CallError>()
        })
      )
      const send = (value: unknown): Effect.Effect<void, HttpError> =>
        Effect.flatMap(encodeMessage(response, settings.sendSchema, value), (message) => link.send(message))
      if (settings.onOpen) yield* settings.onOpen(send)
      yield* Deferred.succeed(state.ready, link)
      yield* link.run((message) => inbox.offer({ message, response }))
    }).pipe(Effect.scoped)

    // `Http.withDeadline` around `connect` is about the first handshake, and has long passed at a later one.
    const reconnection = Effect.mapInputContext(connection, afterCall)

    const supervise = Effect.gen(function* () {
      const { reconnect } = settings
      let outcome = yield* Effect.either(connection)
      if (reconnect === undefined || !(yield* Deferred.isDone(first))) return yield* outcome
      const driver = yield* Schedule.driver(reconnect.schedule)
      let lost: Link | undefined
      while (outcome._tag === "Left" && !state.isClosing && isCallError(outcome.left) && reconnect.when(outcome.left)) {
        if (latest !== lost) {
          const told = loss
          lost = latest
          loss = yield* Deferred.make<never, CallError>()
          yield* Deferred.fail(told, outcome.left)
        }
        if (state.lastedMs >= reconnect.resetAfter) yield* driver.reset
        const waited = Effect.zip(driver.next(outcome.left), askedWait(outcome.left), { concurrent: true })
        if (Option.isNone(yield* Effect.option(pause(client, waited)))) break
        outcome = yield* Effect.either(reconnection)
        // Whatever `when` says, a closed client stays closed.
        if (outcome._tag === "Left" && outcome.left instanceof HttpError && outcome.left.reason._tag === "Closed") break
      }
      return yield* outcome
    })

    const finish = (exit: Exit.Exit<void, CallError>): Effect.Effect<unknown> => {
      const isOrderly = Exit.isSuccess(exit) || (state.isClosing && Cause.isInterruptedOnly(exit.cause))
      if (!isOrderly) return Effect.zip(inbox.done(exit), Deferred.failCause(state.ready, exit.cause))
      return Effect.zip(inbox.end, latest ? Deferred.fail(state.ready, latest.closedError()) : Effect.void)
    }

    // A daemon, as the socket belongs to the scope and not to the fiber that opened it.
    const start = Effect.forkDaemon(Effect.onExit(Effect.interruptible(supervise), finish))
    const stop = (fiber: Fiber.Fiber<void, CallError>, close: Close): Effect.Effect<void> =>
      Effect.suspend(() => {
        state.isClosing = true
        const farewell = state.open && withinGrace(Effect.zipRight(state.open.close(close), Fiber.await(fiber)))
        return Effect.ensuring(farewell ?? Effect.void, Fiber.interrupt(fiber))
      })
    const fiber = yield* Effect.acquireRelease(start, (fiber) =>
      Effect.gen(function* () {
        // Nobody reads any more, and the server's close frame may be behind messages.
        if (latest && (yield* inbox.fail(latest.closedError()))) yield* Effect.ignore(inbox.clear)
        yield* stop(fiber, { code: 1000, reason: "" })
      })
    )
    const opened = yield* Effect.onInterrupt(Deferred.await(first), () => Fiber.interrupt(fiber))
    const response = (): ResponseHead => (latest ?? opened).response

    return {
      // One at a time, so that a reader who stops early leaves the rest for the next.
      received: Stream.repeatEffectOption(
        Effect.mapError(inbox.take, (error) =>
          Cause.isNoSuchElementException(error) ? Option.none() : Option.some(error)
        )
      ),
      link: Effect.suspend(() => Deferred.await(state.ready)),
      loss: () => Deferred.await(loss),
      latest: response,
      close: (close) =>
        Effect.suspend(() => {
          const description = faultOfClose(close)
          if (description === undefined) return stop(fiber, close)
          return Effect.fail(failureIn(response(), { _tag: "InvalidRequest", description }))
        })
    }
  })
