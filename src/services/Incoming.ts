import * as Context from "effect/Context"

/** What a server has kept of the request that it is handling, for its outgoing calls. Each text is well formed. */
export class Incoming extends Context.Tag("effect-courier/Incoming")<
  Incoming,
  {
    readonly requestId: string
    readonly baggage: string
    /** The trace that `tracestate` belongs to. */
    readonly traceId: string | undefined
    readonly tracestate: string
  }
>() {}
