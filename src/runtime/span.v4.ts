import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { constUndefined } from "effect/Function"
import { CurrentStackFrame } from "effect/References"
import * as Tracer from "effect/Tracer"

/** What `Effect.withParentSpan` does in two changes of context, after each of which the fiber looks up a dozen services. */
const under = (span: Tracer.Span, context: Context.Context<never>): Context.Context<never> => {
  const frame = { name: span.name, stack: constUndefined, parent: Context.get(context, CurrentStackFrame) }
  return Context.add(Context.add(context, Tracer.ParentSpan, span), CurrentStackFrame, frame)
}

export const inSpan = <A, E>(
  name: string,
  kind: Tracer.SpanKind,
  run: (span: Tracer.Span) => Effect.Effect<A, E>,
  end: (span: Tracer.Span, exit: Exit.Exit<A, E>) => void
): Effect.Effect<A, E> =>
  Effect.useSpan(name, { kind }, (span) =>
    Effect.onExit(
      Effect.updateContext(run(span), (context: Context.Context<never>) => under(span, context)),
      (exit) => {
        end(span, exit)
        return Effect.void
      }
    )
  )
