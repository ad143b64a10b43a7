// The twin of fiber.ts, which says what each of these is for.
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Random from "effect/Random"
import * as Scheduler from "effect/Scheduler"
import * as Tracer from "effect/Tracer"
import { isLive } from "./clock.js"

export type AnyFiber = Fiber.Fiber<unknown, unknown>
type Services = Context.Context<never>

export const withFiber = <A, E = never, R = never>(
  make: (fiber: AnyFiber) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => Effect.withFiber(make)

export const contextOf = (fiber: AnyFiber): Services => fiber.context

export const serviceIn = <Id, Service>(context: Services, key: Context.Key<Id, Service>): Service | undefined =>
  Context.getOrUndefined(context, key)

export const refIn = <A>(fiber: AnyFiber, ref: Context.Reference<A>): A => fiber.getRef(ref)

export const currentFiber = (): AnyFiber => Fiber.getCurrent() as AnyFiber

export const runtimeOf = (fiber: AnyFiber, context = fiber.context): Services => context

export const forkFrom = <A, E>(parent: AnyFiber, effect: Effect.Effect<A, E>): Fiber.Fiber<A, E> =>
  Effect.runForkWith(parent.context)(effect)

export const isRunning = <F extends AnyFiber>(fiber: F | undefined): fiber is F & { readonly running: true } =>
  fiber !== undefined && fiber.pollUnsafe() === undefined

export const interrupt = (fiber: AnyFiber | undefined, by?: AnyFiber): void => fiber?.interruptUnsafe(by?.id)

export const exitOf = <A, E>(fiber: Fiber.Fiber<A, E>): Exit.Exit<A, E> | undefined => fiber.pollUnsafe()

export const clockOf = (fiber: AnyFiber): Clock.Clock => fiber.getRef(Clock.Clock)

export const chanceIn = (_fiber: AnyFiber, services: Services): number =>
  Context.get(services, Random.Random).nextDoubleUnsafe()

export const hasOwnTracer = (fiber: AnyFiber): boolean => fiber.getRef(Tracer.Tracer) !== Tracer.nativeTracer
export const spanOf = (fiber: AnyFiber): Tracer.AnySpan | undefined => fiber.cache.span
export const annotationsOf = (span: Tracer.AnySpan): Services => span.annotations
export const withAnnotations = (annotations: Services): { readonly annotations: Services } => ({ annotations })

export type Fork = (effect: Effect.Effect<void>) => Fiber.Fiber<void>

/** A TestClock waits only for what runs on its own Scheduler. */
export const bareFork = (fiber: AnyFiber): Fork =>
  Effect.runForkWith(Context.make(Scheduler.Scheduler, fiber.getRef(Scheduler.Scheduler)))

/** Effect 4 starts a forked fiber, or wakes one from a Queue, in the next turn, so the others may need a few. */
const TURNS = 8

export const afterOthers = (fiber: AnyFiber, task: () => void): (() => void) => {
  if (isLive(clockOf(fiber))) {
    const timeout = setTimeout(task, 0)
    return () => clearTimeout(timeout)
  }
  // A TestClock would not wait for a real timer.
  const waiting = bareFork(fiber)(Effect.map(Effect.replicateEffect(Effect.yieldNow, TURNS), task))
  return () => interrupt(waiting)
}

/** `Effect.yieldNow` would wait for the next turn. */
export const giveWay: Effect.Effect<void> = Effect.callback((resume) => {
  void Promise.resolve(Effect.void).then(resume)
})
