import { Cause, Effect, Layer } from "effect"
import { Courier } from "effect-courier"
import { Cassette, type CassetteOptions, MockTransport, type Routes } from "effect-courier/testing"
import { ORIGIN } from "./mock.js"

/** A client on `ORIGIN`, through a cassette. What is recorded comes from `routes`. */
export const taped = (options: CassetteOptions, routes?: Routes, client: Parameters<typeof Courier.layer>[0] = {}) =>
  Effect.provide(
    Courier.layer({ baseUrl: ORIGIN, retry: false, ...client }).pipe(
      Layer.provideMerge(Cassette.layer(options)),
      Layer.provide(routes ? MockTransport.layer(routes) : Layer.empty)
    )
  )

/** The cassette that `effect` leaves. */
export const recorded = <A, E, R>(effect: Effect.Effect<A, E, R>, routes: Routes, options: CassetteOptions = {}) =>
  Effect.andThen(effect, Cassette.har).pipe(taped({ mode: "record", ...options }, routes))

/** The message of a failure or a defect. */
export const messageOf = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.flip(Effect.sandbox(effect)), (cause) => (Cause.squash(cause) as Error).message)
