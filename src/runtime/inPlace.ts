// Forks that take the place of their parent, and changes of context, at a cost that every call can bear. Effect 3's own
// ways copy every FiberRef and hash the whole context, several times. See docs/5-project/private-apis.md.
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import * as Option from "effect/Option"
import * as RuntimeFlags from "effect/RuntimeFlags"
import * as Exit from "effect/Exit"
import { listOf } from "../rules/collections/listOf.js"
import { type AnyFiber, currentFiber, flagsOf } from "./fiber.js"

interface FiberRuntime {
  readonly constructor: new (id: FiberId.Runtime, refs: FiberRefs.FiberRefs, flags: RuntimeFlags.RuntimeFlags) => never
  readonly _fiberRefs: FiberRefs.FiberRefs
  setFiberRefs(refs: FiberRefs.FiberRefs): void
  isInterrupted(): boolean
  start(effect: Effect.Effect<unknown, unknown>): void
}

const inside = (fiber: AnyFiber): FiberRuntime => fiber as unknown as FiberRuntime

/**
 * Starts at once, and is interruptible. Its parent waits for it, and then goes on with `continueFrom`. Its references
 * are the parent's as they are, whatever each does on a fork or a join.
 */
export const forkInPlace = <A, E>(parent: AnyFiber, effect: Effect.Effect<A, E>): Fiber.RuntimeFiber<A, E> => {
  const runtime = inside(parent)
  const { _fiberRefs: refs } = runtime
  const given = runtime.isInterrupted() ? FiberRefs.delete(refs, FiberRef.interruptedCause) : refs
  const child: Fiber.RuntimeFiber<A, E> = new runtime.constructor(FiberId.unsafeMake(), given, flagsOf(parent))
  const supervisor = parent.currentSupervisor
  supervisor.onStart(parent.currentContext, effect, Option.none(), child)
  child.addObserver((exit) => supervisor.onEnd(exit, child))
  inside(child).start(effect)
  return child
}

/** These say how their own fiber stands. */
const OF_ONE_FIBER = new Set<unknown>([FiberRef.interruptedCause, FiberRef.currentRuntimeFlags])

/** Runs `effect` in `to`, once that has the values of the references and the flags of `from`. */
export const continueFrom = <A, E>(from: AnyFiber, to: AnyFiber, effect: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  let continued = effect
  const { _fiberRefs: refs } = inside(from)
  if (refs !== inside(to)._fiberRefs) {
    for (const ref of refs.locals.keys()) {
      const value: unknown = from.getFiberRef(ref)
      if (!Object.is(value, to.getFiberRef(ref)) && !OF_ONE_FIBER.has(ref)) {
        continued = Effect.zipRight(FiberRef.set(ref, value), continued)
      }
    }
  }
  if (flagsOf(from) === flagsOf(to)) return continued
  return Effect.zipRight(Effect.patchRuntimeFlags(RuntimeFlags.diff(flagsOf(to), flagsOf(from))), continued)
}

/** `new Map(map)` makes two objects for each entry. */
export const copyOfMap = <Key, Value>(map: ReadonlyMap<Key, Value>): Map<Key, Value> => {
  const copy = new Map<Key, Value>()
  map.forEach((value, key) => copy.set(key, value))
  return copy
}

/** The values that a reference has had, the latest first, each with the fiber that set it. */
type History = ReturnType<FiberRefs.FiberRefs["locals"]["get"]>

const withHistory = ({ locals }: FiberRefs.FiberRefs, history: History): FiberRefs.FiberRefs => {
  const copy = copyOfMap(locals)
  const ref = FiberRef.currentContext as FiberRef.FiberRef<unknown>
  if (history) copy.set(ref, history)
  else copy.delete(ref)
  return FiberRefs.unsafeMake(copy)
}

/** Gives the fiber this context, until the function that it returns is called. */
const enter = (fiber: AnyFiber, context: Context.Context<never>): (() => void) => {
  const runtime = inside(fiber)
  const { _fiberRefs: before } = runtime
  const history = before.locals.get(FiberRef.currentContext)
  const inherited = history?.[0][0] === fiber.id() ? history.slice(1) : (history ?? [])
  const during = withHistory(
    before,
    listOf<unknown>(listOf<unknown>(fiber.id(), context), ...inherited) as unknown as History
  )
  runtime.setFiberRefs(during)
  return () => runtime.setFiberRefs(runtime._fiberRefs === during ? before : withHistory(runtime._fiberRefs, history))
}

/** Runs `effect` in `context`, and then calls `onExit`, however it ends. The fiber must not be interruptible meanwhile. */
export const within = <A, E>(
  fiber: AnyFiber,
  context: Context.Context<never>,
  effect: Effect.Effect<A, E>,
  onExit?: (exit: Exit.Exit<A, E>) => void
): Effect.Effect<A, E> => {
  const leave = enter(fiber, context)
  const end = (exit: Exit.Exit<A, E>): Exit.Exit<A, E> => {
    leave()
    onExit?.(exit)
    return exit
  }
  return Effect.matchCauseEffect(effect, {
    onSuccess: (value) => end(Exit.succeed(value)),
    onFailure: (cause) => end(Exit.failCause(cause))
  })
}

/** As `Effect.mapInputContext`. */
export const inContext = <A, E>(
  change: (context: Context.Context<never>) => Context.Context<never>,
  effect: Effect.Effect<A, E>
): Effect.Effect<A, E> =>
  Effect.uninterruptibleMask((restore) => {
    const fiber = currentFiber()
    return within(fiber, change(fiber.currentContext), restore(effect))
  })
