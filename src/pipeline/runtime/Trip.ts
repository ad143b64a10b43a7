import type * as Effect from "effect/Effect"
import type { Credential } from "../../schemas/Credential.js"
import { RequestValue, TripKey } from "../../schemas/HttpRequest.js"
import type { ResponseValue } from "../../schemas/ResponseValue.js"
import type { Pushes } from "../../services/Transport.js"
import type { Attempt } from "./Attempt.js"
import type { Call } from "./Call.js"

export interface PreparedCredential {
  readonly credential: Credential
  readonly token: unknown
  readonly identity: string
}

/** One URL of a call's chain of redirects, with all its attempts. */
export interface Hop {
  readonly url: URL
  readonly origin: string
  credentials: ReadonlyArray<PreparedCredential>
  /** Who is calling: the credentials, the jar and the headers that name a caller. It may hold secrets. */
  readonly identity: string
  wasChallenged: boolean
  /** The cache has made the request conditional. */
  isRevalidating: boolean
  /** Tells requests from before a write to the URL from those after it, which must not share a response. */
  cacheGeneration?: number
  pushes?: Pushes | undefined
  /** The attempt that ended last. */
  latest: Attempt | undefined
  /** The backends that its attempts went to, if there is a choice. */
  tried: ReadonlyArray<string>
  hasUntriedBackend: boolean
}

interface CallTrip {
  readonly call: Call
}
interface HopTrip extends CallTrip {
  readonly hop: Hop
  /** Set by the stage that races attempts. */
  readonly racer?: Racer | undefined
}
interface AttemptTrip extends HopTrip {
  readonly attempt: Attempt
}

export interface Racer {
  readonly isHedge: boolean
  onDeparture(attempt: Attempt): void
}

/** A request at each depth of the pipeline, with the state that it has gathered by then. */
export type CallRequest = RequestValue<CallTrip>
export type HopRequest = RequestValue<HopTrip>
export type AttemptRequest = RequestValue<AttemptTrip>

/** Any failure may pass outward, since middleware has its own. */
export type Outcome = Effect.Effect<ResponseValue, unknown>

/** Called only while the call runs, so it may act at once and not only in the effect that it returns. */
export type Handler<Request> = (request: Request) => Outcome

export type Stage<Outer, Inner = Outer> = (next: Handler<Inner>) => Handler<Outer>

export const callOf = (request: CallRequest): Call => request[TripKey].call

export const copyOf = <Trip extends CallTrip>(request: RequestValue<Trip>): RequestValue<Trip> =>
  new RequestValue(request, request[TripKey])

export const withHeader = <Trip extends CallTrip>(
  request: RequestValue<Trip>,
  name: string,
  value: string
): RequestValue<Trip> => {
  const copy = copyOf(request)
  copy.headers = { ...request.headers, [name]: value }
  return copy
}
