import { Context, Effect, Layer } from "effect"
import { Courier, Http } from "effect-courier"

/** Short, so that the wait for idle connections to close is. */
export const IDLE = { idleTimeout: "400 millis" }

export const openClient = (options, layers = []) =>
  Effect.map(Layer.build(Layer.provide(Courier.layer(options), [Layer.empty, ...layers])), Context.get(Http))

/** Runs `task` on `count` numbers from `first`, `width` at a time, and keeps no results. */
export const inTurn = (first, count, width, task) =>
  Effect.suspend(() => {
    let next = first
    const lane = Effect.whileLoop({
      while: () => next < first + count,
      body: () => task(next++),
      step: () => undefined
    })
    return Effect.all(Array(width).fill(lane), { concurrency: "unbounded", discard: true })
  })
