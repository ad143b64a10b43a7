// The nodes that call a schema's own functions. Each gets the arguments that Effect's parser would give it.
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { changedFields } from "./fields.js"
import { is, isPlain, plainTypeOf, type Step, type StepFor, STOP } from "./Step.js"
import { taped } from "./tape.js"

/** As `decodeUnknown` passes them. A declaration hands them to the parsers of its parts. */
const OPTIONS = { isEffectAllowed: true } as AST.ParseOptions

export const refinement = (ast: AST.Refinement, stepFor: StepFor): Step => {
  const from = stepFor(ast.from)
  const { filter } = ast
  const plain = plainTypeOf(ast.from)
  return (input, run) => {
    const value = isPlain(input, plain) ? input : from(input, run)
    if (is(STOP, value)) {
      run.issue &&= new ParseResult.Refinement(ast, input, "From", run.issue)
      return STOP
    }
    const fault = filter(value, OPTIONS, ast)
    return fault._tag === "None" ? value : run.refuse(new ParseResult.Refinement(ast, input, "Predicate", fault.value))
  }
}

export const declaration = (ast: AST.Declaration): Step => {
  let parse: ReturnType<typeof ast.decodeUnknown> | undefined
  return (input, run) =>
    run.settle((parse ??= ast.decodeUnknown(...ast.typeParameters.map(taped)))(input, OPTIONS, ast))
}

export const transformation = (ast: AST.Transformation, stepFor: StepFor): Step | undefined => {
  const kind = ast.transformation
  if (kind._tag === "TypeLiteralTransformation") return changedFields(ast, kind, stepFor)
  const [from, to] = [stepFor(ast.from), stepFor(ast.to)]
  const plain = plainTypeOf(ast.from)
  const final = kind._tag === "FinalTransformation" ? kind : undefined
  return (input, run) => {
    const { mustCopy } = run
    run.mustCopy = true
    let side: ParseResult.Transformation["kind"] = "Encoded"
    let value = isPlain(input, plain) ? input : from(input, run)
    if (!is(STOP, value) && final) {
      side = "Transformation"
      value = run.settle(run.tape.add(final, final.decode(value, OPTIONS, ast, input)))
    }
    if (!is(STOP, value)) {
      side = "Type"
      value = to(value, run)
    }
    run.mustCopy = mustCopy
    return is(STOP, value) ? run.stopIn(ast, side, input) : value
  }
}
