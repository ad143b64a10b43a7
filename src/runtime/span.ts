import * as Chunk from "effect/Chunk"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as FiberRef from "effect/FiberRef"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { nanosOn } from "./clock.js"
import { type AnyFiber, clockOf, currentFiber, refIn, serviceIn } from "./fiber.js"
import { copyOfMap, within } from "./inPlace.js"
import { flatMapNow } from "./instant.js"

/** `Effect.makeSpan` copies every FiberRef, so it is used only if one of them has a say. */
const makeSpan = (fiber: AnyFiber, name: string, kind: Tracer.SpanKind): Effect.Effect<Tracer.Span> => {
  const parent = fiber.currentSpan
  const options = { kind, captureStackTrace: false }
  const isPlain =
    refIn(fiber, FiberRef.currentTracerEnabled) &&
    refIn(fiber, FiberRef.currentTracerTimingEnabled) &&
    HashMap.isEmpty(refIn(fiber, FiberRef.currentTracerSpanAnnotations)) &&
    Chunk.isEmpty(refIn(fiber, FiberRef.currentTracerSpanLinks)) &&
    !(parent && serviceIn(parent.context, Tracer.DisablePropagation))
  if (!isPlain) return Effect.makeSpan(name, options)
  const now = nanosOn(clockOf(fiber))
  return Effect.succeed(
    fiber.currentTracer.span(name, Option.fromNullable(parent), Context.empty(), [], now, kind, options)
  )
}

/** Runs an effect under a new span. `end` must end that span, and is called however the effect ends. */
export const inSpan = <A, E>(
  name: string,
  kind: Tracer.SpanKind,
  run: (span: Tracer.Span) => Effect.Effect<A, E>,
  end: (span: Tracer.Span, exit: Exit.Exit<A, E>) => void
): Effect.Effect<A, E> =>
  Effect.uninterruptibleMask((restore) => {
    const fiber = currentFiber()
    return flatMapNow(makeSpan(fiber, name, kind), (span) => {
      const context = Context.unsafeMake<never>(
        copyOfMap(fiber.currentContext.unsafeMap).set(Tracer.ParentSpan.key, span)
      )
      return within(fiber, context, restore(run(span)), (exit) => end(span, exit))
    })
  })
