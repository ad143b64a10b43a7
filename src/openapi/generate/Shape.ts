/** What a JSON Schema comes to once its `allOf`s are merged: the forms that both a type and a Schema can take. */
import type { Json, JsonObject } from "../Spec.js"
import type { Part } from "./Reader.js"

export type Primitive = string | number | boolean | null
export type Checks = ReadonlyArray<JsonObject>

export interface Field {
  readonly name: string
  readonly shape: Shape
  readonly required: boolean
  /** Set by `readOnly` and `writeOnly`. */
  readonly only?: Direction | undefined
  readonly comment: string
  /** Its `default`, which matters for a discriminator. */
  readonly preset?: Json | undefined
}

export interface Discriminator {
  readonly key: string
  /** The members that `defaultMapping` leads to. */
  readonly fallbacks: ReadonlyArray<Shape>
}

export type Direction = "request" | "response"

export interface ObjectShape {
  readonly kind: "object"
  readonly fields: ReadonlyArray<Field>
  readonly patterns: ReadonlyArray<readonly [pattern: string, shape: Shape]>
  /** What further fields hold. Without it they are dropped. */
  readonly others: Shape | undefined
  readonly checks: Checks
}

export type Shape =
  | { readonly kind: "unknown" | "never" | "boolean" | "dateTime" | "base64" | "upload" }
  | { readonly kind: "string" | "number" | "integer" | "bigint"; readonly checks: Checks; readonly isBinary?: boolean }
  | { readonly kind: "literal"; readonly values: ReadonlyArray<Primitive>; readonly isConst?: boolean }
  | { readonly kind: "constant"; readonly values: ReadonlyArray<Json> }
  | {
      readonly kind: "array"
      readonly prefix: ReadonlyArray<Shape>
      readonly least: number
      readonly items: Shape
      readonly checks: Checks
    }
  | ObjectShape
  | {
      readonly kind: "union"
      readonly members: ReadonlyArray<Shape>
      readonly merges: boolean
      readonly discriminator?: Discriminator | undefined
    }
  | { readonly kind: "tagged"; readonly member: Shape; readonly key: string; readonly tags: ReadonlyArray<Primitive> }
  | { readonly kind: "model"; readonly model: Model }

/** A shape with a name. It is worked out after whatever refers to it, which is what lets it refer to itself. */
export interface Model {
  readonly name: string
  readonly parts: readonly [Part, ...Array<Part>]
  shape: Shape
}

export const UNKNOWN: Shape = { kind: "unknown" }
export const NEVER: Shape = { kind: "never" }
export const NULL: Shape = { kind: "literal", values: [null] }

export const struct = (fields: ReadonlyArray<Field>): ObjectShape => ({
  kind: "object",
  fields,
  patterns: [],
  others: undefined,
  checks: []
})

export const unionOf = (shapes: ReadonlyArray<Shape>, merges = false, given?: Discriminator): Shape => {
  const flat = shapes.flatMap((shape) => (shape.kind === "union" ? shape.members : [shape]))
  if (flat.some(({ kind }) => kind === "unknown")) return UNKNOWN
  const values = [...new Set(flat.flatMap((shape) => (shape.kind === "literal" ? shape.values : [])))]
  const members: Array<Shape> = flat.filter(({ kind }) => kind !== "literal" && kind !== "never")
  // A `oneOf` of several constants is an enum.
  const [only, second] = flat.filter((shape) => shape.kind === "literal" && shape !== NULL)
  const isConst = only?.kind === "literal" && only.isConst === true && second === undefined
  if (values.length > 0) members.push({ kind: "literal", values, isConst })
  if (members.length < 2) return members[0] ?? NEVER
  // A union that is only made nullable keeps its discriminator.
  const [whole, other] = shapes.filter(({ kind }) => kind !== "literal")
  const discriminator = given ?? (whole?.kind === "union" && other === undefined ? whole.discriminator : undefined)
  return {
    kind: "union",
    members,
    merges: merges || shapes.some((shape) => shape.kind === "union" && shape.merges),
    discriminator
  }
}

/** The shapes that describe the same value as this one, and not a part of it. */
export const alternativesOf = (shape: Shape): ReadonlyArray<Shape> =>
  shape.kind === "union" ? shape.members : shape.kind === "tagged" ? [shape.member] : []

export const resolved = (start: Shape): Shape => {
  let shape = start
  while (shape.kind === "model") shape = shape.model.shape
  return shape
}

/** The shape, and all that it can be through models and unions. */
export const formsOf = (start: Shape): Array<Shape> => {
  const all = new Set([start])
  for (const shape of all) {
    if (shape.kind === "model") all.add(shape.model.shape)
    else if (shape.kind === "union") for (const member of shape.members) all.add(member)
  }
  return [...all]
}

/** The shape and all those inside it, but not those of the models that it names. */
export const within = (shape: Shape): Array<Shape> => {
  const all = [shape]
  for (const each of all) {
    if (each.kind === "array") all.push(...each.prefix, each.items)
    else if (each.kind !== "object") all.push(...alternativesOf(each))
    else
      all.push(
        ...each.fields.map((field) => field.shape),
        ...each.patterns.map(([, inner]) => inner),
        each.others ?? NEVER
      )
  }
  return all
}

export const modelsIn = (shape: Shape): Array<Model> =>
  within(shape).flatMap((each) => (each.kind === "model" ? [each.model] : []))
