import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Tracer from "effect/Tracer"
import { currentFiber } from "./fiber.js"
import { within } from "./inPlace.js"

/** Runs an effect under a new span. `end` must end that span, and is called however the effect ends. */
export const inSpan = <A, E>(
  name: string,
  kind: Tracer.SpanKind,
  run: (span: Tracer.Span) => Effect.Effect<A, E>,
  end: (span: Tracer.Span, exit: Exit.Exit<A, E>) => void
): Effect.Effect<A, E> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.makeSpan(name, { kind, captureStackTrace: false }), (span) => {
      const fiber = currentFiber()
      const context = Context.add(fiber.currentContext, Tracer.ParentSpan, span)
      return within(fiber, context, restore(run(span)), (exit) => end(span, exit))
    })
  )
