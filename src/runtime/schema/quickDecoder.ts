// Effect's parser allocates several objects for each field, to be ready for an error or an effect, and takes longer
// than `JSON.parse`. This walks a schema's tree with none of that, and leaves to Effect each node that it does not know.
import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { array, record, struct } from "./quickDecoder/containers.js"
import { isOrdinary, isPrimitive, plainTypeOf, Run, type Step, STOP } from "./quickDecoder/Step.js"
import { taped, withTape } from "./quickDecoder/tape.js"
import { declaration, refinement, transformation } from "./quickDecoder/transformations.js"
import { union } from "./quickDecoder/unions.js"

export type Parser = (input: unknown) => Effect.Effect<unknown, ParseResult.ParseIssue>

type ParserOf = (ast: AST.AST) => Parser

/** A large API has thousands of schemas, and a program meets few of them. */
const onFirstUse = (make: () => Step): Step => {
  let step: Step | undefined
  return (input, run) => (step ??= make())(input, run)
}

const makeStep = (ast: AST.AST, parserOf: ParserOf): Step => {
  const inner = (part: AST.AST): Step => stepFor(part, parserOf)
  let parse: Parser | undefined
  const byEffect: Step = (input, run) => run.settle((parse ??= parserOf(taped(ast)))(input))
  if (!isOrdinary(ast)) return byEffect

  switch (ast._tag) {
    case "StringKeyword":
      return (input, run) => (typeof input === "string" ? input : run.mismatch(ast, input))
    case "NumberKeyword":
      return (input, run) => (typeof input === "number" ? input : run.mismatch(ast, input))
    case "BooleanKeyword":
      return (input, run) => (typeof input === "boolean" ? input : run.mismatch(ast, input))
    case "UndefinedKeyword":
      return (input, run) => (input === undefined ? input : run.mismatch(ast, input))
    case "Literal":
      return (input, run) => (input === ast.literal ? input : run.mismatch(ast, input))
    case "UnknownKeyword":
      return (input) => input
    case "TypeLiteral": {
      const { propertySignatures, indexSignatures } = ast
      const [index, ...more] = indexSignatures
      if (propertySignatures.length > 0) return index ? byEffect : struct(ast, inner)
      return index?.parameter._tag === "StringKeyword" && more.length === 0 ? record(ast, inner(index.type)) : byEffect
    }
    case "TupleType": {
      const [item, ...more] = ast.rest
      return item && more.length + ast.elements.length === 0
        ? array(ast, inner(item.type), plainTypeOf(item.type))
        : byEffect
    }
    case "Refinement":
      return refinement(ast, inner)
    case "Transformation":
      return transformation(ast, inner) ?? byEffect
    case "Declaration":
      return declaration(ast)
    case "Union":
      return ast.types.every(isPrimitive) ? union(ast, inner, byEffect) : onFirstUse(() => union(ast, inner, byEffect))
    case "Suspend":
      return onFirstUse(() => inner(ast.f()))
    default:
      return byEffect
  }
}

/** An API's schemas share their parts, and one such as `Schema.Array(User)` is often made anew for each call. */
const steps = new WeakMap<AST.AST, Step>()

const stepFor = (ast: AST.AST, parserOf: ParserOf): Step => {
  let step = steps.get(ast)
  if (step === undefined) steps.set(ast, (step = makeStep(ast, parserOf)))
  return step
}

/**
 * `parserOf(ast)`, only faster, for a value from `JSON.parse`, parts of which it may hand back. It fails with the same
 * issues, for Effect to put into words. A schema that turns out to run effects is left to Effect from then on.
 */
export const quickDecoder = (ast: AST.AST, parserOf: ParserOf): Parser => {
  const step = stepFor(ast, parserOf)
  let whole: Parser | undefined
  return (input) => {
    if (whole) return whole(input)
    const run = new Run()
    return withTape(run.tape, () => {
      const value = step(input, run)
      if (value !== STOP) return Either.right(value)
      if (run.issue) return Either.left(run.issue)
      if (run.hasMetEffect) whole = parserOf(ast)
      return run.tape.replay(0, () => parserOf(taped(ast))(input))
    })
  }
}
