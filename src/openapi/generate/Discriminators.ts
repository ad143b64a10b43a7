import { keysOf } from "../document.js"
import { valuesOf } from "./keywords.js"
import { child, children, entries, get, type Part, type Reader, text } from "./Reader.js"
import { alternativesOf, type Primitive, type Shape, unionOf } from "./Shape.js"

/** Which values of a discriminator lead to which schema. */
export class Discriminators {
  /** From a schema to those whose `allOf` names it. */
  readonly #extenders = new Map<string, Array<Part>>()
  readonly #schemas: Part

  constructor(
    readonly reader: Reader,
    readonly flatten: (parts: ReadonlyArray<Part>) => Array<Part>
  ) {
    const components = child(reader.root, "components")
    this.#schemas = child(components, "schemas")
    for (const schema of children(components, "schemas")) {
      for (const member of children(schema, "allOf")) {
        const base = reader.find(text(member, "$ref") ?? "")
        if (base) this.#extenders.set(base.at, [...(this.#extenders.get(base.at) ?? []), schema])
      }
    }
  }

  /** The schemas that a discriminator without a union chooses among. */
  subtypesOf(base: Part): Array<Part> {
    if (this.#keyOf(base) === undefined || (get(base, "oneOf") ?? get(base, "anyOf")) !== undefined) return []
    const subtypes = new Map([[base.at, base]])
    for (const { at } of subtypes.values())
      for (const subtype of this.#extenders.get(at) ?? []) subtypes.set(subtype.at, subtype)
    for (const [, subtype] of this.#mapping(base)) subtypes.set(subtype.at, subtype)
    const fallback = this.fallbackOf(base)
    if (fallback) subtypes.set(fallback.at, fallback)
    subtypes.delete(base.at)
    return [...subtypes.values()]
  }

  /** The schema for a value with no tag, or with one that nothing maps. */
  fallbackOf(owner: Part): Part | undefined {
    const entry = child(child(owner, "discriminator"), "defaultMapping")
    return entry.value === undefined ? undefined : this.#targetOf(entry)
  }

  /** The union of the members, by the owner's discriminator if it has one. */
  union(owner: Part, members: ReadonlyArray<readonly [Part, Shape]>, merges = false): Shape {
    const [key, fallback] = [this.#keyOf(owner), this.fallbackOf(owner)]
    if (key === undefined)
      return unionOf(
        members.map(([, shape]) => shape),
        merges
      )
    const isFallback = ({ at }: Part): boolean => at === fallback?.at
    const fallbacks = members.flatMap(([member, shape]) =>
      isFallback(member) ? [shape, ...alternativesOf(shape)] : []
    )
    const shapes = members.map(([member, shape]) =>
      isFallback(member) ? shape : this.#narrow(owner, key, member, shape)
    )
    return unionOf(shapes, merges, { key, fallbacks })
  }

  /** Ties a member to its tags, unless its own schema does. */
  #narrow(owner: Part, key: string, member: Part, shape: Shape): Shape {
    if (shape.kind === "never" || shape.kind === "literal") return shape
    const parts = this.flatten([member])
    const property = this.flatten(parts.map((part) => child(child(part, "properties"), key)))
    const own = valuesOf(property)?.filter((value): value is Primitive => typeof value !== "object")
    const mapped = this.#mapping(owner).flatMap(([tag, target]) => (target.at === member.at ? [tag] : []))
    const name =
      member.at === child(this.#schemas, keysOf(member.at).at(-1) ?? "").at ? keysOf(member.at).slice(-1) : []
    const wanted = mapped.length > 0 ? mapped : name
    const isNumeric = property.some((part) => get(part, "type") === "integer" || get(part, "type") === "number")
    // A mapping's keys are always text, and an enum knows better than a schema's name.
    const agreed =
      own?.filter((value) => wanted.includes(String(value))) ?? wanted.map((tag) => (isNumeric ? Number(tag) : tag))
    const tags = agreed.length > 0 ? agreed : (own ?? [])
    // A member that is itself a union has its members' tags, and not its own name.
    const isGroup =
      mapped.length === 0 &&
      own === undefined &&
      (get(member, "oneOf") ??
        get(member, "anyOf") ??
        (member === owner ? undefined : get(member, "discriminator"))) !== undefined
    return tags.length === 0 || own?.length === 1 || isGroup ? shape : { kind: "tagged", member: shape, key, tags }
  }

  #keyOf(owner: Part): string | undefined {
    return text(child(owner, "discriminator"), "propertyName")
  }

  #mapping(owner: Part): Array<readonly [tag: string, target: Part]> {
    return entries(child(owner, "discriminator"), "mapping").flatMap(([tag, entry]) => {
      const target = this.#targetOf(entry)
      return target ? [[tag, target] as const] : []
    })
  }

  #targetOf(entry: Part): Part | undefined {
    const name = typeof entry.value === "string" ? entry.value : ""
    const target = this.reader.find(name) ?? child(this.#schemas, name)
    if (target.value !== undefined) return target
    this.reader.warn(entry, "the mapping names no schema, so it is ignored")
    return undefined
  }
}
