// The nodes that call a schema's own functions. Each gets the arguments that Effect's parser would give it.
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { type Run, type Step, type StepFor, STOP } from "./Step.js"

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
  return (input, run) => run.settle((parse ??= ast.decodeUnknown(...ast.typeParameters))(input, OPTIONS, ast))
}

/** Renames and defaults. The struct is a copy already. */
const changeFields = (struct: Record<PropertyKey, unknown>, changes: AST.TypeLiteralTransformation): unknown => {
  for (const { from, to, decode } of changes.propertySignatureTransformations) {
    const value: Option.Option<unknown> = decode(
      Object.hasOwn(struct, from) ? Option.some(struct[from]) : Option.none()
    )
    Reflect.deleteProperty(struct, from)
    if (value._tag === "Some") struct[to] = value.value
  }
  return struct
}

export const transformation = (ast: AST.Transformation, stepFor: StepFor): Step => {
  const [from, to, kind] = [stepFor(ast.from), stepFor(ast.to), ast.transformation]
  const stopIn = (side: ParseResult.Transformation["kind"], input: unknown, run: Run): typeof STOP => {
    run.issue &&= new ParseResult.Transformation(ast, input, side, run.issue)
    return STOP
  }
  const transform: Step = (input, run) => {
    let value = from(input, run)
    if (value === STOP) return stopIn("Encoded", input, run)
    if (kind._tag === "FinalTransformation") value = run.settle(kind.decode(value, OPTIONS, ast, input))
    else if (kind._tag === "TypeLiteralTransformation") value = changeFields(value as Record<string, unknown>, kind)
    if (value === STOP) return stopIn("Transformation", input, run)
    value = to(value, run)
    return value === STOP ? stopIn("Type", input, run) : value
  }
  return (input, run) => {
    const { mustCopy } = run
    run.mustCopy = true
    const value = transform(input, run)
    run.mustCopy = mustCopy
    return value
  }
}
