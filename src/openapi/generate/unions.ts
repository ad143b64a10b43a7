/** What tells the members of a union apart. */
import { formsOf, type Primitive, resolved, type Shape, within } from "./Shape.js"

/** Whether `Schema.Union` could take a member that fits less of the value than another does. */
export const isAmbiguous = (members: ReadonlyArray<Shape>): boolean => {
  const nested = members.map(resolved).filter(({ kind }) => ["object", "array", "union", "tagged"].includes(kind))
  const tagOf = (shape: Shape, name: string): ReadonlyArray<Primitive> => {
    const field =
      shape.kind === "object"
        ? shape.fields.find((each) => each.name === name && each.required && !each.only)
        : undefined
    const tag = field && resolved(field.shape)
    return tag?.kind === "literal" ? tag.values : []
  }
  const [first] = nested
  if (first === undefined || nested.length === 1) return false
  if (first.kind !== "object") return true
  return !first.fields.some(({ name }) => {
    const tags = nested.map((shape) => tagOf(shape, name))
    return tags.every(({ length }) => length === 1) && new Set(tags.flat()).size === tags.length
  })
}

/** The values of the field `key` that lead to a member, and the one that it is given when it has none. */
export const caseOf = (member: Shape, key: string): { tags?: ReadonlyArray<Primitive>; fill?: Primitive } => {
  const outer = resolved(member)
  const shape = outer.kind === "tagged" ? resolved(outer.member) : outer
  const field = shape.kind === "object" ? shape.fields.find(({ name, only }) => name === key && !only) : undefined
  const own = field && resolved(field.shape)
  const tags = outer.kind === "tagged" ? outer.tags : own?.kind === "literal" ? own.values : undefined
  if (tags === undefined) return {}
  const isImplied = outer.kind !== "tagged" && field?.required === false && tags.length === 1
  const fill = tags.find((tag) => isImplied || tag === field?.preset)
  return { tags: tags.filter((tag) => tag !== null), ...(fill !== undefined && fill !== null && { fill }) }
}

/** Whether Effect finds the tag of each member by itself. */
export const arePlain = (members: ReadonlyArray<Shape>): boolean =>
  !isAmbiguous(members) &&
  members
    .map(resolved)
    .every(
      (shape) => shape.kind === "literal" || (shape.kind === "object" && !shape.others && shape.patterns.length === 0)
    )

const objectsOf = (shape: Shape): Array<Shape> => formsOf(shape).filter(({ kind }) => kind === "object")

/** Says which enums may take new values: all but a `const`, and a lone value that tags a member of a union. */
export const openEnums = (all: ReadonlyArray<Shape>): ((shape: Shape) => boolean) => {
  const tags = new Set(
    all
      .flatMap(within)
      .filter(({ kind }) => kind === "union")
      .map(objectsOf)
      .flatMap((members) => (members.length < 2 ? [] : members))
      .flatMap((member) => (member.kind === "object" ? member.fields.map(({ shape }) => resolved(shape)) : []))
  )
  return (shape) => shape.kind === "literal" && !shape.isConst && (shape.values.length > 1 || !tags.has(shape))
}
