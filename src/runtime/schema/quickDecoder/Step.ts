import type * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { Tape } from "./tape.js"

export const STOP = Symbol()

/** V8 compares two values of unknown types in a call of its own, which for each field adds up. */
export const is = <Mark extends symbol>(mark: Mark, value: unknown): value is Mark =>
  typeof value === "symbol" && value === mark

/** The state of one decoding. Steps are shared between schemas, and have none. */
export class Run {
  /** Why the latest step gave `STOP`. Without it, the rest is for Effect's parser, as when the step met an effect. */
  issue: ParseResult.ParseIssue | undefined = undefined
  /** Set inside a transformation, which may change what it is given and keep what it gives. */
  mustCopy = false
  hasMetEffect = false
  readonly tape = new Tape()

  giveUp(): typeof STOP {
    this.issue = undefined
    return STOP
  }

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

  /** Passes on the `STOP` of one side of a transformation. */
  stopIn(ast: AST.Transformation, side: ParseResult.Transformation["kind"], input: unknown): typeof STOP {
    this.issue &&= new ParseResult.Transformation(ast, input, side, this.issue)
    return STOP
  }

  /** The value of a parser or a transformation, if it has one at once. */
  settle(result: Effect.Effect<unknown, ParseResult.ParseIssue, unknown>): unknown {
    const either = result as Either.Either<unknown, ParseResult.ParseIssue> | { readonly _tag?: never }
    if (either._tag === "Right") return either.right
    if (either._tag === "Left") return this.refuse(either.left)
    this.hasMetEffect = true
    return this.giveUp()
  }
}

/** Gives what Effect's parser would, or `STOP`. */
export type Step = (input: unknown, run: Run) => unknown

/** Options and fallbacks change how a node and its parts are parsed. */
export const isOrdinary = ({ annotations }: AST.AST): boolean =>
  !(AST.ParseOptionsAnnotationId in annotations || AST.DecodingFallbackAnnotationId in annotations)

export type PlainType = AST.AST["_tag"] | undefined

export const plainTypeOf = (ast: AST.AST): PlainType => (isOrdinary(ast) ? ast._tag : undefined)

/** Whether a node of this type takes the value as it is. To ask costs less than to call its step. */
export const isPlain = (value: unknown, type: PlainType): boolean =>
  type === "StringKeyword" ? typeof value === "string" : type === "NumberKeyword" && typeof value === "number"

export const isPrimitive = (ast: AST.AST): boolean =>
  ast._tag === "Refinement" ? isPrimitive(ast.from) : /^(?:String|Number|Boolean|Undefined|Literal)/.test(ast._tag)

export type StepFor = (ast: AST.AST) => Step
