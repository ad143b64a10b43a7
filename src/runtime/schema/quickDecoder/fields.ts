// A struct with renamed fields or defaults. Effect makes it in three steps: it decodes the fields, changes some, and
// checks the result. Here the fields wait in a list meanwhile, and only one object is made.
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { isRecord } from "../../../rules/data/records.js"
import { ABSENT, fieldsOf, readField } from "./containers.js"
import { isOrdinary, isPrimitive, type Step, type StepFor, STOP } from "./Step.js"

type Parts = ReadonlyArray<{ readonly type: AST.AST }>

const partsOf = (ast: AST.AST): Parts | undefined => {
  if (ast._tag === "TypeLiteral") return [...ast.propertySignatures, ...ast.indexSignatures]
  return ast._tag === "TupleType" ? [...ast.elements, ...ast.rest] : undefined
}

const isDate = (ast: AST.AST): boolean =>
  ast._tag === "Declaration" && ast.decodeUnknown === (Schema.DateFromSelf.ast as AST.Declaration).decodeUnknown

/** Whether whatever `first` gives would pass `second` unchanged. */
const implies = (first: AST.AST, second: AST.AST): boolean => {
  if (!isOrdinary(first) || !isOrdinary(second)) return false
  if (first._tag === "Transformation") return implies(first.to, second)
  if (first._tag === "Refinement")
    return second._tag === "Refinement" && first.filter === second.filter && implies(first.from, second.from)
  // A value that one member has trimmed may then suit an earlier one.
  if (first._tag === "Union" && first.types.filter((member) => !isPrimitive(member)).length > 1) return false
  if (first !== second || isDate(first)) return isDate(first) && isDate(second)
  const parts = first._tag === "Union" ? first.types : partsOf(first)?.map(({ type }) => type)
  return parts ? parts.every((part) => implies(part, part)) : isPrimitive(first)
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
  const wanted = fieldsOf(to, stepFor).map(({ name, signature, step, isOptional }) => {
    const slot = slotOf(name)
    const change = changes.findLast(({ target }) => target === slot)
    const source = change?.source ?? slot
    const decoded = given[source]?.signature.type
    const isImplied = decoded !== undefined && implies(decoded, signature.type)
    return { name, slot, source, step, isOptional, isImplied, isChanged: change !== undefined }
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
    const changed = values.slice()
    for (const { change, source, target } of changes) {
      const old = changed[source]
      const value: Option.Option<unknown> = change.decode(old === ABSENT ? Option.none() : Option.some(old))
      run.tape.add(change, value)
      changed[source] = ABSENT
      if (value._tag === "Some") changed[target] = value.value
    }
    const output: Record<PropertyKey, unknown> = {}
    for (const { name, slot, source, step, isOptional, isImplied, isChanged } of wanted) {
      let value = changed[slot]
      if (value === ABSENT && isOptional) continue
      // An object may have been changed in place.
      const isChecked = isImplied && (!isChanged || (value === values[source] && typeof value !== "object"))
      // Whatever is amiss here is rare, and Effect's parser explains it.
      if (value === ABSENT || (!isChecked && (value = step(value, run)) === STOP)) return run.giveUp()
      output[name] = value
    }
    return output
  }
}
