/** A `binary` string is a file only as a part of a multipart body. Anywhere else, as in JSON, only text can travel. */
import type { Request } from "./request.js"
import type { Field, Shape } from "./Shape.js"

type Change = (shape: Shape) => Shape

const isSame = (a: ReadonlyArray<Shape>, b: ReadonlyArray<Shape>): boolean => a.every((shape, at) => shape === b[at])

/** Changes each form that a value can take. A model that changes is written out, as JSON may use it too. */
const eachForm = (change: Change): Change => {
  const visit: Change = (shape) => {
    switch (shape.kind) {
      case "model": {
        const changed = visit(shape.model.shape)
        return changed === shape.model.shape ? shape : changed
      }
      case "union": {
        const members = shape.members.map(visit)
        return isSame(members, shape.members) ? shape : { ...shape, members }
      }
      case "tagged": {
        const member = visit(shape.member)
        return member === shape.member ? shape : { ...shape, member }
      }
      default:
        return change(shape)
    }
  }
  return visit
}

const asFile = eachForm((shape) => (shape.kind === "string" && shape.isBinary ? { kind: "upload" } : shape))

const asPart = eachForm((shape) => {
  if (shape.kind !== "array") return asFile(shape)
  const [prefix, items] = [shape.prefix.map(asFile), asFile(shape.items)]
  return items === shape.items && isSame(prefix, shape.prefix) ? shape : { ...shape, prefix, items }
})

const asParts = eachForm((shape) => {
  if (shape.kind !== "object") return shape
  const fields = shape.fields.map((field) => ({ ...field, shape: asPart(field.shape) }))
  const patterns = shape.patterns.map(([pattern, each]) => [pattern, asPart(each)] as const)
  const others = shape.others && asPart(shape.others)
  const isUnchanged =
    others === shape.others &&
    fields.every((field, at) => field.shape === shape.fields[at]?.shape) &&
    patterns.every(([, each], at) => each === shape.patterns[at]?.[1])
  return isUnchanged ? shape : { ...shape, fields, patterns, others }
})

const withParts = (body: Field): Field => (body.name === "multipart" ? { ...body, shape: asParts(body.shape) } : body)

/** Call it once the models are complete. */
export const withFiles = (request: Request): Request => ({
  ...request,
  bodies: request.bodies.map(withParts),
  variants: request.variants.map((variant) => ({ ...variant, body: withParts(variant.body) }))
})
