// The nodes that call a schema's own functions. Each gets the arguments that Effect's parser would give it.
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { changedFields } from "./fields.js"
import { type Step, type StepFor, STOP } from "./Step.js"
import { taped } from "./tape.js"

/** As `decodeUnknown` passes them. A declaration hands them to the parsers of its parts. */
const OPTIONS = { isEffectAllowed: true } as AST.ParseOptions

export const refinement = (ast: AST.Refinement, stepFor: StepFor): Step => {
  const from = stepFor(ast.from)
  return (input, run) => {
    const value = from(input, run)
    if (value === STOP) {
      run.issue &&= new ParseResult.Refinement(ast, input, "From", run.issue)
      return STOP
    }
    const fault = ast.filter(value, OPTIONS, ast)
    return fault._tag === "None" ? value : run.refuse(new ParseResult.Refinement(ast, input, "Predicate", fault.value))
  }
}

export const declaration = (ast: AST.Declaration): Step => {
  let parse: ReturnType<typeof ast.decodeUnknown> | undefined
  return (input, run) =>
    run.settle((parse ??= ast.decodeUnknown(...ast.typeParameters.map(taped)))(input, OPTIONS, ast))
}

const inTurn = (ast: AST.Transformation, stepFor: StepFor): Step => {
  const [from, to, kind] = [stepFor(ast.from), stepFor(ast.to), ast.transformation]
  return (input, run) => {
    let value = from(input, run)
    if (value === STOP) return run.stopIn(ast, "Encoded", input)
    if (kind._tag === "FinalTransformation") {
      value = run.settle(run.tape.add(kind, kind.decode(value, OPTIONS, ast, input)))
      if (value === STOP) return run.stopIn(ast, "Transformation", input)
    }
    value = to(value, run)
    return value === STOP ? run.stopIn(ast, "Type", input) : value
  }
}

export const transformation = (ast: AST.Transformation, stepFor: StepFor): Step | undefined => {
  const kind = ast.transformation
  const transform = kind._tag === "TypeLiteralTransformation" ? changedFields(ast, kind, stepFor) : inTurn(ast, stepFor)
  return (
    transform &&
    ((input, run) => {
      const { mustCopy } = run
      run.mustCopy = true
      const value = transform(input, run)
      run.mustCopy = mustCopy
      return value
    })
  )
}
