import { expect } from "@effect/vitest"
import { Context, Effect, Exit, Layer, Scope, Stream } from "effect"
import { type Client, Courier, Http, RotatingToken } from "effect-courier"
import { MockTransport, Reply, type ReplyOptions } from "effect-courier/testing"
import { ORIGIN } from "../support/mock.js"

export const OTHER = "https://other.test"

export const redirect = (status: number, location: string, headers = {}) =>
  Reply.status(status, { headers: { location, ...headers } })

/** A head and a first chunk, and then silence. */
export const stalled = (first: string, options?: ReplyOptions) =>
  Reply.stream(Stream.concat(Stream.succeed(first), Stream.never), options)

/** One value from each request that was sent. */
export const sent = <A>(pick: (request: Effect.Effect.Success<typeof MockTransport.requests>[number]) => A) =>
  Effect.map(MockTransport.requests, (requests) => requests.map(pick))

/** Gives `token-1`, `token-2` and so on, each until it is refused or `expiresIn` milliseconds have passed. */
export const rotating = (expiresIn?: number, origin = ORIGIN) => {
  let count = 0
  return RotatingToken.layer({ origin, fetch: () => Effect.sync(() => ({ token: `token-${++count}`, expiresIn })) })
}

/** What an error is, in one word. */
export const kindOf = (error) => error?.reason?._tag ?? error?._tag

/** A client that the test closes itself. */
export const closable = (
  options: Parameters<typeof Courier.layer>[0],
  services: Layer.Layer<never, unknown> = Layer.empty
) =>
  Effect.gen(function* () {
    const scope = yield* Scope.make()
    const http = Context.get(yield* Layer.buildWithScope(Layer.provide(Courier.layer(options), services), scope), Http)
    return { http, close: Scope.close(scope, Exit.void) }
  })

/** No call, permit, queue place, probe slot or connection is held. */
export const expectAtRest = (http: Client) =>
  Effect.map(http.state, ({ calls, backends, limits, breakers, pools }) => {
    expect({
      calls,
      backends: backends.filter(({ inFlight, queued }) => inFlight !== 0 || queued !== 0),
      limits: limits.filter(({ queued }) => queued !== 0),
      breakers: breakers.filter(({ probes }) => probes !== 0),
      pools: pools.filter(({ active }) => active !== 0)
    }).toEqual({ calls: 0, backends: [], limits: [], breakers: [], pools: [] })
  })

export const atRest = Effect.flatMap(Http, expectAtRest)
