import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import { dual } from "effect/Function"
import { withHeader } from "../../../pipeline/state/RequestState.js"
import { ownTracer } from "../../../pipeline/tracing.js"
import type { HttpTracerService } from "../../../services/HttpTracer.js"
import { randomUuid } from "../../../runtime/randomUuid.js"
import { callOf } from "../../../schemas/HttpRequest.js"
import { originOf } from "../../../rules/url/url.js"
import { refIn } from "../../../runtime/fiber.js"
import { needsPreflight, REQUEST_ID } from "../conventions.js"

export interface IdSettings {
  readonly header: string
  /** Makes the id of a call to which none was handed down. */
  readonly generate: (() => string) | undefined
}

export const NO_NEW_IDS: IdSettings = { header: "x-request-id", generate: undefined }

const currentId = FiberRef.unsafeMake<string | undefined>(undefined)

const isSound = (id: unknown): id is string => typeof id === "string" && /^[\x21-\x7e]{1,200}$/.test(id)

/** Ids often come from an incoming request, and a bad one must neither fail calls nor reach a log. */
export const soundId = (id: unknown): string => (isSound(id) ? id : randomUuid())

const using = <A, E, R>(effect: Effect.Effect<A, E, R>, id: string): Effect.Effect<A, E, R> =>
  Effect.annotateLogs(Effect.locally(effect, currentId, id), REQUEST_ID, id)

/**
 * Sets the request id of every call inside the effect, and annotates its logs with it. A new id is generated if this
 * one is missing, or is not 1 to 200 visible ASCII characters.
 */
export const withRequestId: {
  (id: string | null | undefined): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, id: string | null | undefined): Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, id: unknown) => Effect.suspend(() => using(effect, soundId(id))))

/**
 * The header is added to attempts, so that it keeps no two calls from sharing a request or a cache entry. An id that a
 * server's caller chose goes only to the `trusted` origins.
 */
export const requestIds = ({ header, generate }: IdSettings, trusted: ReadonlyArray<string>): HttpTracerService =>
  ownTracer({
    call(request, _, run) {
      const call = callOf(request)
      call.requestId = refIn(call.fiber, currentId) ?? call.incoming?.requestId
      if (call.requestId !== undefined || generate === undefined) return run
      return using(run, (call.requestId = soundId(generate())))
    },
    attempt: (next) => (request) => {
      const call = callOf(request)
      const own = request.headers[header]
      if (own !== undefined) {
        call.requestId = isSound(own) && !call.redactor.isSecret(own) ? own : undefined
        return next(request)
      }
      const id = call.requestId
      // Some APIs take the idempotency key in this header, and a redirect has dropped it for good reason.
      if (id === undefined || id === call.idempotencyKey) return next(request)
      const isWanted =
        id === call.incoming?.requestId ? trusted.includes(originOf(request.url)) : !needsPreflight(request)
      return next(isWanted ? withHeader(request, header, id) : request)
    }
  })
