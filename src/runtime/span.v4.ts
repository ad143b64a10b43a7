import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"

export const inSpan = <A, E>(
  name: string,
  kind: Tracer.SpanKind,
  run: (span: Tracer.Span) => Effect.Effect<A, E>,
  end: (span: Tracer.Span, exit: Exit.Exit<A, E>) => void
): Effect.Effect<A, E> =>
  Effect.useSpan(name, { kind, ...{ captureStackTrace: false } }, (span) =>
    Effect.onExit(Effect.withParentSpan(run(span), span, { captureStackTrace: false }), (exit) => {
      end(span, exit)
      return Effect.void
    })
  )
