import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import { Deadline } from "../services/Deadline.js"
import { Incoming } from "../services/Incoming.js"
import { ScopedOptions } from "../services/ScopedOptions.js"

type Narrowing = (context: Context.Context<never>) => Context.Context<never>

/** For a connection that outlives the call that opens it, and goes on for the same caller with the same options. */
export const afterCall: Narrowing = Context.omit(Deadline, Tracer.ParentSpan, Scope.Scope, Incoming)

/** A context without what belongs to one call. Whatever keeps a context beyond the call that gave it keeps this. */
export const withoutCall: Narrowing = (context) => Context.omit(ScopedOptions)(afterCall(context))

/** For work that outlives the call that starts it. */
export const outsideCall = <A, E>(work: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.mapInputContext(work, withoutCall)

/** The runtime for a layer to keep. */
export const runtimeOutsideCall: Effect.Effect<Runtime.Runtime<never>> = outsideCall(Effect.runtime())

/** A deadline that holds only while the effect that it was set for runs. */
const lapsing = (deadline: (typeof Deadline)["Service"]): typeof deadline => ({
  get at() {
    return deadline.isOver ? Infinity : deadline.at
  },
  get isOver() {
    return deadline.isOver
  },
  limitMs: deadline.limitMs
})

/**
 * For a bridge to promises. Its callers have no fiber, so the span, the options and the deadline under which it is
 * made are the only ones that they can be given. One that was made for a layer outlives that deadline.
 */
export const runtimeForBridge: Effect.Effect<Runtime.Runtime<never>> = Effect.mapInputContext(
  Effect.runtime(),
  (context: Context.Context<never>): Context.Context<never> => {
    const kept = Context.omit(Deadline, Scope.Scope)(context)
    const deadline = Context.getOption(context, Deadline)
    return deadline._tag === "Some" ? Context.add(kept, Deadline, lapsing(deadline.value)) : kept
  }
)
