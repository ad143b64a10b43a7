// What lives as long as a call is a class instance, and not a literal. After one slow burst V8 allocates a literal's
// objects in the old generation for good, where each, though dead, keeps its whole call alive until a full collection.
import type * as Effect from "effect/Effect"
import { withField } from "../../rules/http/headers.js"
import { RequestValue, stateOf } from "../../schemas/HttpRequest.js"
import type { ResponseValue } from "../../schemas/ResponseValue.js"
import type { Attempt } from "./Attempt.js"
import type { Call } from "./Call.js"
import type { Hop } from "./Hop.js"

/** What a request carries: its call and, once it is that deep in the pipeline, its hop and its attempt. */
export class RequestState<ItsHop extends Hop | undefined, ItsAttempt extends Attempt | undefined> {
  readonly call: Call
  readonly hop: ItsHop
  readonly attempt: ItsAttempt
  /** Set by the stage that races attempts. */
  readonly racer: Racer | undefined

  constructor(call: Call, hop: ItsHop, attempt: ItsAttempt, racer?: Racer) {
    this.call = call
    this.hop = hop
    this.attempt = attempt
    this.racer = racer
  }
}

type CallState = RequestState<Hop | undefined, Attempt | undefined>
type HopState = RequestState<Hop, Attempt | undefined>
type AttemptState = RequestState<Hop, Attempt>

export interface Racer {
  readonly isHedge: boolean
  onDispatch(attempt: Attempt): void
}

export type CallRequest = RequestValue<CallState>
export type HopRequest = RequestValue<HopState>
export type AttemptRequest = RequestValue<AttemptState>

/** Any failure may pass outward, since middleware has its own. */
export type Outcome = Effect.Effect<ResponseValue, unknown>

/** Called only while the call runs, so it may act at once and not only in the effect that it returns. */
export type Handler<Request> = (request: Request) => Outcome

export type Stage<Outer, Inner = Outer> = (next: Handler<Inner>) => Handler<Outer>

/** The request, as one of this hop of this call. */
export const onHop = (request: CallRequest, call: Call, hop: Hop, racer?: Racer): HopRequest =>
  new RequestValue(request, new RequestState(call, hop, undefined, racer))

export const copyOf = <Depth extends CallState>(request: RequestValue<Depth>): RequestValue<Depth> =>
  new RequestValue(request, stateOf(request))

export const withHeader = <Depth extends CallState>(
  request: RequestValue<Depth>,
  name: string,
  value: string
): RequestValue<Depth> => {
  const copy = copyOf(request)
  copy.headers = withField(request.headers, name, value)
  return copy
}
