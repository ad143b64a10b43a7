// What the client reads of a fiber, and how it starts and ends one. Its twin, fiber.v4.ts, does the same for Effect 4.
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import type * as FiberRef from "effect/FiberRef"
import * as Option from "effect/Option"
import * as Random from "effect/Random"
import * as Runtime from "effect/Runtime"
import * as RuntimeFlags from "effect/RuntimeFlags"
import * as Tracer from "effect/Tracer"

export type AnyFiber = Fiber.RuntimeFiber<unknown, unknown>

/** An effect that is made from the fiber that runs it. */
export const withFiber = <A, E = never, R = never>(
  make: (fiber: AnyFiber) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => Effect.withFiberRuntime<A, E, R>(make)

export const contextOf = (fiber: AnyFiber): Context.Context<never> => fiber.currentContext

/** `Context.getOption`, at a tenth of the cost. */
export const serviceIn = <Service>(
  context: Context.Context<never>,
  tag: { readonly key: string; readonly Service: Service }
): Service | undefined => context.unsafeMap.get(tag.key) as Service | undefined

export const refIn = <A>(fiber: AnyFiber, ref: FiberRef.FiberRef<A>): A => fiber.getFiberRef(ref)

/** For code that an effect is running. It saves the step of `Effect.withFiberRuntime`. */
export const currentFiber = (): AnyFiber => Option.getOrThrow(Fiber.getCurrentFiber())

/** A fiber has no public way to give these at once. See docs/5-project/private-apis.md. */
export const flagsOf = (fiber: AnyFiber): RuntimeFlags.RuntimeFlags =>
  RuntimeFlags.disable(
    RuntimeFlags.enable(
      (fiber as { readonly currentRuntimeFlags?: RuntimeFlags.RuntimeFlags }).currentRuntimeFlags ??
        Runtime.defaultRuntimeFlags,
      RuntimeFlags.Interruption
    ),
    RuntimeFlags.WindDown
  )

/** The fiber's services, references and flags, for work that must be interruptible whatever the fiber itself is. */
export const runtimeOf = (fiber: AnyFiber, context = fiber.currentContext): Runtime.Runtime<never> =>
  Runtime.make({ context, fiberRefs: fiber.getFiberRefs(), runtimeFlags: flagsOf(fiber) })

/** Starts at once, unlike `Effect.fork`, so work that never waits is done when this returns. The caller must end it. */
export const forkFrom = <A, E>(parent: AnyFiber, effect: Effect.Effect<A, E>): Fiber.RuntimeFiber<A, E> =>
  Runtime.runFork(runtimeOf(parent))(effect)

export const isRunning = <F extends AnyFiber>(fiber: F | undefined): fiber is F & { readonly running: true } =>
  fiber?.unsafePoll() === null

/** Does not wait. The fiber's finalizers and observers run later on Effect 3, but before this returns on Effect 4. */
export const interrupt = (fiber: AnyFiber | undefined, by?: AnyFiber): void => {
  if (isRunning(fiber)) fiber.unsafeInterruptAsFork(by?.id() ?? FiberId.none)
}

export const exitOf = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Exit.Exit<A, E> | undefined =>
  fiber.unsafePoll() ?? undefined

export const clockOf = (fiber: AnyFiber): Clock.Clock => Context.unsafeGet(fiber.currentDefaultServices, Clock.Clock)

/** Draws from the caller's `Random`, which Effect 3 keeps in the fiber and Effect 4 among the services. */
export const chanceIn: (fiber: AnyFiber, services: Context.Context<never>) => number = (fiber) =>
  Effect.runSync(Context.unsafeGet(fiber.currentDefaultServices, Random.Random).next)

const defaultTracer = Context.get(DefaultServices.liveServices, Tracer.Tracer)

export const hasOwnTracer = (fiber: AnyFiber): boolean => fiber.currentTracer !== defaultTracer
export const spanOf = (fiber: AnyFiber): Tracer.AnySpan | undefined => fiber.currentSpan
export const annotationsOf = (span: Tracer.AnySpan): Context.Context<never> => span.context
export const withAnnotations = (context: Context.Context<never>): { readonly context: Context.Context<never> } => ({
  context
})

export type Fork = (effect: Effect.Effect<void>) => Fiber.RuntimeFiber<void>

/** Starts fibers that hold nothing of this one, but that its TestClock waits for. */
export const bareFork: (fiber: AnyFiber) => Fork = () => Effect.runFork

/** Runs `task` once the fibers that are ready have run. It gives what cancels that. */
export const afterOthers = (_fiber: AnyFiber, task: () => void): (() => void) => {
  const timeout = setTimeout(task, 0)
  return () => clearTimeout(timeout)
}

/** Lets the fibers that are ready run first, within this turn of the event loop. */
export const giveWay: Effect.Effect<void> = Effect.yieldNow()
