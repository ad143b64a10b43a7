import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"

export const STOP = Symbol()

/** The state of one decoding. Steps are shared between schemas, and have none. */
export class Run {
  /** Why the latest step gave `STOP`. Without it, that step met an effect, which only Effect's parser can wait for. */
  issue: ParseResult.ParseIssue | undefined = undefined
  /** Set inside a transformation, which may change what it is given and keep what it gives. */
  mustCopy = false

  refuse(issue: ParseResult.ParseIssue): typeof STOP {
    this.issue = issue
    return STOP
  }

  mismatch(ast: AST.AST, input: unknown): typeof STOP {
    return this.refuse(new ParseResult.Type(ast, input))
  }

  /** Passes on the `STOP` of the part under `key`. */
  stopAt(ast: AST.AST, input: unknown, key: PropertyKey): typeof STOP {
    this.issue &&= new ParseResult.Composite(ast, input, new ParseResult.Pointer(key, input, this.issue))
    return STOP
  }

  /** The value of a parser or a transformation, if it has one at once. */
  settle(result: Effect.Effect<unknown, ParseResult.ParseIssue, unknown>): unknown {
    const either = Either.isEither(result) ? (result as Either.Either<unknown, ParseResult.ParseIssue>) : undefined
    if (either?._tag === "Right") return either.right
    this.issue = either?.left
    return STOP
  }
}

/** Gives what Effect's parser would, or `STOP`. */
export type Step = (input: unknown, run: Run) => unknown

export type StepFor = (ast: AST.AST) => Step
