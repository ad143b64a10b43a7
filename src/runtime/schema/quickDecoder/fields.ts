// A struct with renamed fields or defaults. Effect makes it in three steps: it decodes the fields, changes some, and
// checks the result. Here the fields wait in a list meanwhile, and only one object is made.
import * as Option from "effect/Option"
import type * as AST from "effect/SchemaAST"
import { isRecord } from "../../../rules/data/records.js"
import { ABSENT, fieldsOf, readField } from "./containers.js"
import { isOrdinary, type Step, type StepFor, STOP } from "./Step.js"

const isPrimitive = (ast: AST.AST): boolean =>
  ast._tag === "Refinement" ? isPrimitive(ast.from) : /^(?:String|Number|Boolean|Undefined|Literal)/.test(ast._tag)

const allStable = (parts: ReadonlyArray<{ readonly type: AST.AST }>): boolean =>
  parts.every(({ type }) => isStable(type))

/** Whether a value that it has given would pass it again unchanged. In a union, another member might then take it. */
const isStable = (ast: AST.AST): boolean => {
  if (!isOrdinary(ast)) return false
  if (ast._tag === "Refinement") return isStable(ast.from)
  if (ast._tag === "TypeLiteral") return allStable([...ast.propertySignatures, ...ast.indexSignatures])
  if (ast._tag === "TupleType") return allStable([...ast.elements, ...ast.rest])
  if (ast._tag !== "Union") return isPrimitive(ast)
  return ast.types.every(isStable) && ast.types.filter((member) => !isPrimitive(member)).length < 2
}

const isPlainStruct = (ast: AST.AST): ast is AST.TypeLiteral =>
  ast._tag === "TypeLiteral" && isOrdinary(ast) && ast.indexSignatures.length === 0 && ast.propertySignatures.length > 0

/** Nothing if either side is more than a struct. */
export const changedFields = (
  ast: AST.Transformation,
  { propertySignatureTransformations }: AST.TypeLiteralTransformation,
  stepFor: StepFor
): Step | undefined => {
  const { from, to } = ast
  if (!isPlainStruct(from) || !isPlainStruct(to)) return undefined
  const given = fieldsOf(from, stepFor)
  const names = given.map(({ name }) => name)
  const slotOf = (name: PropertyKey): number => (names.includes(name) ? names.indexOf(name) : names.push(name) - 1)
  const changes = propertySignatureTransformations.map((change) => ({
    change,
    source: slotOf(change.from),
    target: slotOf(change.to)
  }))
  const wanted = fieldsOf(to, stepFor).map((field) => {
    const slot = slotOf(field.name)
    const { type } = field.signature
    const needsCheck =
      given[slot]?.signature.type !== type || changes.some(({ target }) => target === slot) || !isStable(type)
    return { name: field.name, slot, step: needsCheck ? field.step : undefined, isOptional: field.signature.isOptional }
  })
  const none = names.map((): unknown => ABSENT)

  return (input, run) => {
    if (!isRecord(input)) {
      run.mismatch(from, input)
      return run.stopIn(ast, "Encoded", input)
    }
    const values = none.slice()
    const { mustCopy } = run
    run.mustCopy = true
    let slot = 0
    for (const field of given) if ((values[slot++] = readField(from, input, field, run)) === STOP) break
    run.mustCopy = mustCopy
    if (values[slot - 1] === STOP) return run.stopIn(ast, "Encoded", input)
    for (const { change, source, target } of changes) {
      const old = values[source]
      const value: Option.Option<unknown> = change.decode(old === ABSENT ? Option.none() : Option.some(old))
      run.tape.add(change, value)
      values[source] = ABSENT
      if (value._tag === "Some") values[target] = value.value
    }
    const output: Record<PropertyKey, unknown> = {}
    for (const { name, slot, step, isOptional } of wanted) {
      let value = values[slot]
      if (value === ABSENT && isOptional) continue
      // Whatever is amiss here is rare, and Effect's parser explains it.
      if (value === ABSENT || (step && (value = step(value, run)) === STOP)) return run.giveUp()
      output[name] = value
    }
    return output
  }
}
