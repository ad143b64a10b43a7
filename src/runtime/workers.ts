// On Cloudflare Workers, timers and I/O belong to the request that made them. They are dropped without a word when it
// ends or is cancelled, and no finalizer runs. What requests share therefore keeps two rules:
//
// 1. Whoever is woken by another goes on in its own request (`inThisRequest`).
// 2. Work that holds something shared shows signs of life. When they stop, another request ends it (`watchRequest`).
//
// On any other runtime these functions add nothing.
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { constTrue, constVoid } from "effect/Function"
import { InputError } from "../rules/InputError.js"
import { interrupt, isRunning } from "./fiber.js"

export const onWorkers =
  (globalThis as { readonly navigator?: { readonly userAgent?: string } }).navigator?.userAgent === "Cloudflare-Workers"

/** A callback that runs `task` in the present request, whichever calls it. On Workers it does so later, and once. */
export const inThisRequest = <A = void>(task: (value: A) => void): ((value: A) => void) => {
  if (!onWorkers) return task
  // The runtime runs a promise's continuation in the request that made the promise.
  let call: (box: [A]) => void
  void new Promise<[A]>((resolve) => (call = resolve)).then(([value]) => task(value))
  return (value) => call([value])
}

/** `Effect.async` for a wait that another request may end. */
export const asyncInThisRequest = <A, E = never>(
  register: (resume: (result: Effect.Effect<A, E>) => void) => Effect.Effect<void> | undefined
): Effect.Effect<A, E> => Effect.async(onWorkers ? (resume) => register(inThisRequest(resume)) : register)

/** Runs effects one at a time, each in its own request. */
export const makeMutex = (): (<A, E>(work: Effect.Effect<A, E>) => Effect.Effect<A, E>) => {
  const alone = Effect.unsafeMakeSemaphore(1).withPermits(1)
  if (!onWorkers) return alone
  return (work) =>
    Effect.suspend(() => {
      let goOn = constVoid
      const goBack = inThisRequest(() => goOn())
      const back = Effect.async((resume: (done: Effect.Effect<void>) => void) => {
        goOn = () => resume(Effect.void)
        goBack()
      })
      return alone(Effect.zipRight(back, work))
    })
}

/** Gives a test of whether the present request is still the one that is running. */
export const markRequest = (): (() => boolean) => {
  if (!onWorkers) return constTrue
  let body: Response | undefined
  // A body can be made only in a request, and copied only in that one.
  const owns = (): boolean => {
    try {
      body = body?.clone() ?? new Response("")
      return true
    } catch {
      return false
    }
  }
  return owns() ? owns : () => false
}

/** For a connection that is used outside the request that `markRequest` marked. */
export const unsharedConnection = (server: string): string =>
  `a connection to ${server} cannot be shared between requests on Cloudflare Workers; build its layer in each request`

/** For a layer that holds a connection. One that is built at module scope could serve no request. */
export const refuseOutsideRequest = (layer: string, server: string): void => {
  const isInRequest = markRequest()
  if (!isInRequest()) throw new InputError(`${layer} cannot be built at module scope: ${unsharedConnection(server)}`)
}

const BEAT_MS = 250
/** Counted in the beats of others, and not in time, as a stall holds up every request alike. */
const MOST_MISSED_BEATS = 6

const watched = new Set<{ missed: number; readonly onGone: () => void }>()
let sweptAt = 0

const sweep = (): void => {
  if (Math.abs(Date.now() - sweptAt) < BEAT_MS * 0.9) return
  sweptAt = Date.now()
  for (const each of watched) if (++each.missed > MOST_MISSED_BEATS && watched.delete(each)) each.onGone()
}

/**
 * Has another request call `onGone` if the present one goes away first. It gives what stops that. The beat also keeps
 * the runtime from cancelling, as hung, a request that only waits for another.
 */
export const watchRequest = (onGone: () => void): (() => void) => {
  if (!onWorkers) return constVoid
  const entry = { missed: 0, onGone }
  watched.add(entry)
  const beat = setInterval(() => {
    entry.missed = 0
    sweep()
  }, BEAT_MS)
  return () => {
    watched.delete(entry)
    clearInterval(beat)
  }
}

/** Interrupts a fiber once the present request has gone, so that its finalizers run. */
export const endWithRequest = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Fiber.RuntimeFiber<A, E> => {
  if (onWorkers && isRunning(fiber)) fiber.addObserver(watchRequest(() => interrupt(fiber)))
  return fiber
}

type WaitUntil = (work: Promise<unknown>) => void

/** Without it, work ends with its request, and is begun again by the next that needs it. */
let waitUntil: WaitUntil | undefined

// Loaded ahead, as a request may end before an import does. Its name is no literal, or every bundler would look for it.
if (onWorkers) {
  import(/* @vite-ignore */ /* webpackIgnore: true */ ["cloudflare", "workers"].join(":")).then(
    (runtime: { readonly waitUntil?: WaitUntil }) => (waitUntil = runtime.waitUntil),
    constVoid
  )
}

/** Asks the runtime to keep the present request for work that outlives its caller. It grants 30 seconds. */
export const outliveRequest = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Fiber.RuntimeFiber<A, E> => {
  if (waitUntil && isRunning(fiber)) waitUntil(new Promise((resolve) => fiber.addObserver(resolve)))
  return endWithRequest(fiber)
}
