/** What a `null` that the spec does not allow can stand for. */
import { formsOf, resolved, type Shape } from "./Shape.js"

export const takesNull = (shape: Shape): boolean =>
  formsOf(shape).some(
    (form) =>
      form.kind === "unknown" || ((form.kind === "literal" || form.kind === "constant") && form.values.includes(null))
  )

/** What the shape is, if it is a list or a map that may be empty. */
export const emptyKindOf = (start: Shape): "list" | "map" | undefined => {
  const shape = resolved(start)
  if (shape.kind === "array") return shape.least === 0 ? "list" : undefined
  const isMap =
    shape.kind === "object" && shape.fields.length === 0 && (shape.others ?? shape.patterns[0]) !== undefined
  return isMap && shape.checks.every(({ minProperties }) => minProperties === undefined) ? "map" : undefined
}
