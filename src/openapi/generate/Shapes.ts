/**
 * From JSON Schemas to shapes. The unit is a list of schemas that must all hold, which is what `allOf`, a `$ref` with
 * siblings, and a `oneOf` beside other keywords each come to.
 */
import { regExpOf } from "../../rules/data/stringFormats.js"
import { listOr } from "../document.js"
import { Discriminators } from "./Discriminators.js"
import type { Formats } from "./Formats.js"
import {
  assertionsOf,
  checksOf,
  commentOf,
  hasType,
  impliedTypes,
  isBinary,
  isIntOrString,
  isNullable,
  typesOf,
  valuesOf,
  warnOfUnchecked
} from "./keywords.js"
import type { Models } from "./Models.js"
import { child, children, entries, get, type Part, type Reader } from "./Reader.js"
import { type Field, NEVER, NULL, type Primitive, type Shape, unionOf, UNKNOWN } from "./Shape.js"

const MAX_DEPTH = 48
/** For one model. Unions under `allOf` multiply. */
const MAX_STEPS = 20_000

type Parts = ReadonlyArray<Part>

const under = (parts: Parts, key: string): Array<Part> =>
  parts.filter((part) => get(part, key) !== undefined).map((part) => child(part, key))

export class Shapes {
  /** Every shape that `of` has given. */
  readonly all: Array<Shape> = []
  readonly #discriminators: Discriminators
  /** The lists that are being worked out. One that turns up inside itself needs a name. */
  readonly #open = new Set<string>()
  #steps = 0

  constructor(
    readonly reader: Reader,
    readonly models: Models,
    readonly formats: Formats
  ) {
    this.#discriminators = new Discriminators(reader, (parts) => this.flatten(parts))
  }

  /** The shape of a model, a parameter or a body. */
  of(parts: Parts): Shape {
    this.#steps = 0
    const shape = this.#value(parts)
    if (this.#steps <= MAX_STEPS || parts[0] === undefined) {
      this.all.push(shape)
      return shape
    }
    this.reader.warn(parts[0], "the schema has too many combinations to write out, so the value is unknown")
    return UNKNOWN
  }

  /** The parts, and all that they include through `$ref` and `allOf`. */
  flatten(parts: Parts): Array<Part> {
    const all = new Map<string, Part>()
    const seen = new Set<string>()
    const pending = parts.toReversed()
    for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
      if (seen.has(part.at)) continue
      seen.add(part.at)
      const target = this.reader.target(part)
      if (!target || !this.reader.is30) {
        all.set(part.at, part)
        pending.push(...children(part, "allOf").reverse())
      }
      if (target) pending.push(target)
    }
    return [...all.values()]
  }

  #restricting(parts: Parts): Array<Part> {
    return parts.filter((part) => assertionsOf(part, this.reader).length > 0)
  }

  #value(given: Parts): Shape {
    const parts = this.#restricting(given)
    const [first] = parts
    if (first === undefined) return UNKNOWN
    const key = parts.map(({ at }) => at).join(" ")
    if (this.#open.has(key)) return this.models.named([first, ...parts.slice(1)])
    if (this.#open.size >= MAX_DEPTH) {
      this.reader.warn(first, `the schema is nested more than ${String(MAX_DEPTH)} deep, so the value is unknown`)
      return UNKNOWN
    }
    this.#open.add(key)
    const shape = this.#reference(parts) ?? this.#family(parts) ?? this.#merged(this.flatten(parts), new Set())
    this.#open.delete(key)
    const wrappers = given.flatMap((part) => [
      part,
      ...children(part, "allOf").filter((each) => this.#restricting([each]).length === 0)
    ])
    const isOptedIn = parts.every(isNullable) || wrappers.some((part) => isNullable(part) && !parts.includes(part))
    return isOptedIn ? unionOf([shape, NULL]) : shape
  }

  /** A schema that only points to another keeps that one's name. */
  #reference(parts: Parts): Shape | undefined {
    const [part] = parts
    if (part === undefined) return undefined
    const [keyword, ...more] = parts.flatMap((each) => assertionsOf(each, this.reader))
    const target = this.reader.target(part)
    if (
      target &&
      [keyword, ...more].every((name) => name === "$ref") &&
      parts.every((each) => this.reader.target(each)?.at === target.at)
    ) {
      return this.models.named([target])
    }
    if (keyword !== "allOf" || more.length > 0) return undefined
    const members = this.#restricting(children(part, "allOf"))
    // A component that extends a family, and adds nothing, is still only one of its members.
    const isFamily = (each: Part): boolean => (get(each, "discriminator") ?? get(each, "oneOf")) !== undefined
    const isHeir = this.models.isComponent(part) && this.flatten(members).some(isFamily)
    return members.length === 1 && !isHeir ? this.#value(members) : undefined
  }

  /** A schema with a discriminator and no union stands for all those that extend it. */
  #family([base, ...more]: Parts): Shape | undefined {
    if (base === undefined || more.length > 0) return undefined
    const subtypes = this.#discriminators.subtypesOf(base)
    if (subtypes.length === 0) return undefined
    const members = subtypes.map((subtype) => [subtype, this.models.named([subtype])] as const)
    return this.#discriminators.union(base, [...members, [base, this.#merged(this.flatten([base]), new Set())]])
  }

  /** `settled` has the unions of which a member is already among the parts. */
  #merged(parts: Parts, settled: ReadonlySet<string>): Shape {
    if (++this.#steps > MAX_STEPS || settled.size > MAX_DEPTH) {
      this.#steps += MAX_STEPS
      return UNKNOWN
    }
    if (parts.some(({ value }) => value === false)) return NEVER
    for (const part of parts) {
      warnOfUnchecked(part, this.reader)
      for (const keyword of ["oneOf", "anyOf"]) {
        const members = this.#membersOf(part, keyword)
        const id = `${part.at}/${keyword}`
        // A member may extend the very schema that lists it.
        const isChosen = (member: Part): boolean =>
          parts.some(({ at }) => at !== part.at && at === this.reader.target(member)?.at)
        if (members.length === 0 || settled.has(id) || members.some(isChosen)) continue
        const next = new Set([...settled, id])
        const shapes = members.map(
          (member) => [this.reader.target(member) ?? member, this.#member(parts, member, next)] as const
        )
        return this.#discriminators.union(part, shapes, keyword === "anyOf")
      }
    }
    return this.#plain(parts)
  }

  /** A `defaultMapping` may name a schema that the union does not list. */
  #membersOf(part: Part, keyword: string): Array<Part> {
    const members = children(part, keyword)
    const fallback = members.length === 0 ? undefined : this.#discriminators.fallbackOf(part)
    if (!fallback || members.some((member) => this.reader.target(member)?.at === fallback.at)) return members
    return [...members, { value: { $ref: fallback.at }, at: `${part.at}/discriminator/defaultMapping` }]
  }

  #member(context: Parts, member: Part, settled: ReadonlySet<string>): Shape {
    const own = this.flatten([member])
    const ownTypes = typesOf(own, this.reader)
    const adds = (part: Part, keyword: string): boolean => {
      if (keyword === "$ref" || keyword === "allOf" || settled.has(`${part.at}/${keyword}`)) return false
      if (keyword !== "type") return true
      const types = typesOf([part], this.reader)
      return ownTypes?.every((type) => types?.includes(type) ?? true) !== true
    }
    const rest = context.filter((part) => !own.some(({ at }) => at === part.at))
    const isAlone = !rest.some((part) => assertionsOf(part, this.reader).some((keyword) => adds(part, keyword)))
    return isAlone ? this.#value([member]) : this.#merged([...rest, ...own], settled)
  }

  #plain(parts: Parts): Shape {
    const declared = typesOf(parts, this.reader)
    const values = valuesOf(parts)
    // The spec's own digits are lost by now, and a rounded id must never be sent.
    const isRounded = values?.some((value) => Number.isInteger(value) && !Number.isSafeInteger(value)) === true
    if (isRounded && parts[0])
      this.reader.warn(parts[0], "an enum or const with an integer beyond 2^53 is not checked, so the type is wider")
    if (values !== undefined && !isRounded) {
      const fitting = values.filter((value) => declared === undefined || hasType(value, declared))
      if (fitting.length === 0) return this.#withoutValues(parts)
      const isPrimitive = fitting.every((value): value is Primitive => value === null || typeof value !== "object")
      return isPrimitive
        ? { kind: "literal", values: [...new Set(fitting)], isConst: under(parts, "const").length > 0 }
        : { kind: "constant", values: fitting }
    }
    // Kubernetes says `string` for a value that may as well be a number.
    const types = parts.some(isIntOrString)
      ? ["integer", "string", ...(declared ?? []).filter((type) => type === "null")]
      : (declared ?? impliedTypes(parts))
    if (declared === undefined && types.length === 0) return UNKNOWN
    return unionOf(
      types.filter((type) => type !== "integer" || !types.includes("number")).map((type) => this.#typed(parts, type))
    )
  }

  /** Parts that exclude each other allow nothing, but an enum that is at odds with its own type is its author's slip. */
  #withoutValues(parts: Parts): Shape {
    const listed = parts.find((part) => get(part, "enum") !== undefined && get(part, "type") !== undefined)
    if (listed === undefined) return NEVER
    const types = typesOf([listed], this.reader) ?? []
    const isSlip = valuesOf([listed])?.every((value) => value === null || !hasType(value, types))
    if (!isSlip) return NEVER
    this.reader.warn(listed, "the enum has no value of the schema's type, so the value is unknown")
    return UNKNOWN
  }

  #typed(parts: Parts, type: string): Shape {
    switch (type) {
      case "object":
        return this.#object(parts)
      case "array":
        return this.#array(parts)
      case "number": {
        const kind = this.formats.overrideFor(parts, type) === "bigint" ? "bigint" : type
        return { kind, checks: checksOf(parts, "number", this.reader) }
      }
      case "integer": {
        const override = this.formats.overrideFor(parts, type)
        const kind = override === "bigint" || override === "number" ? override : type
        return { kind, checks: checksOf(parts, "number", this.reader, kind === type) }
      }
      case "string": {
        if (parts.some(isBinary)) return { kind: "string", checks: [], isBinary: true }
        const isPlain = this.formats.overrideFor(parts, type) !== undefined
        const checks = checksOf(parts, "string", this.reader, !isPlain)
        // A pattern says how the text must be written, which a Date or bytes would not keep to.
        const format =
          isPlain || checks.some(({ pattern }) => pattern !== undefined)
            ? undefined
            : under(parts, "format").at(-1)?.value
        if (format === "date-time") return { kind: "dateTime" }
        return format === "byte" ? { kind: "base64" } : { kind: "string", checks }
      }
      default:
        return type === "null" ? NULL : { kind: "boolean" }
    }
  }

  #array(parts: Parts): Shape {
    // Before JSON Schema 2020-12, a tuple was a list under `items`.
    const split = parts.map((part) =>
      Array.isArray(get(part, "items"))
        ? { prefix: children(part, "items"), rest: under([part], "additionalItems") }
        : { prefix: children(part, "prefixItems"), rest: under([part], "items") }
    )
    const length = Math.max(...split.map(({ prefix }) => prefix.length))
    const checks = checksOf(parts, "array", this.reader)
    const isFull = length > 0 && checks.some(({ maxItems }) => typeof maxItems === "number" && maxItems <= length)
    return {
      kind: "array",
      prefix: Array.from({ length }, (_, at) => this.#value(split.flatMap(({ prefix, rest }) => prefix[at] ?? rest))),
      least: Math.max(0, ...checks.map(({ minItems }) => Number(minItems ?? 0))),
      items: isFull ? NEVER : this.#value(split.flatMap(({ rest }) => rest)),
      checks
    }
  }

  #object(parts: Parts): Shape {
    const required = new Set(
      parts.flatMap((part) => listOr(get(part, "required"))).filter((name) => typeof name === "string")
    )
    const named = new Map<string, Array<Part>>()
    for (const [name, part] of parts.flatMap((each) => entries(each, "properties")))
      named.set(name, [...(named.get(name) ?? []), part])
    const patterns = parts
      .flatMap((part) => entries(part, "patternProperties"))
      .filter(([pattern, part]) => {
        if (!regExpOf(pattern))
          this.reader.warn(part, "the pattern is not a JavaScript regular expression, so it is ignored")
        return regExpOf(pattern)
      })
    const matching = (name: string): Array<Part> =>
      patterns.flatMap(([pattern, part]) => (regExpOf(pattern)?.test(name) ? [part] : []))
    const further = this.#further(parts, [...named.keys()])
    const isClosed = further.some(({ value }) => value === false)
    const isFreeForm = named.size === 0
    for (const name of required)
      if (!named.has(name)) named.set(name, isClosed || matching(name).length > 0 ? [] : further)
    const unsafe = named.get("__proto__")?.[0] ?? (required.has("__proto__") ? under(parts, "required")[0] : undefined)
    if (unsafe) this.reader.warn(unsafe, "a field named __proto__ is left out")
    named.delete("__proto__")

    return {
      kind: "object",
      fields: [...named].map(([name, own]) => this.#field(name, [...own, ...matching(name)], required.has(name))),
      patterns: patterns.map(([pattern, part]) => [pattern, this.#value([part])]),
      others: isClosed || (further.length === 0 && !isFreeForm) ? undefined : this.#value(further),
      checks: checksOf(parts, "object", this.reader)
    }
  }

  /** The schemas for the fields that no part names. */
  #further(parts: Parts, names: ReadonlyArray<string>): Array<Part> {
    const additional = under(parts, "additionalProperties")
    for (const part of parts) {
      const [schema] = this.#restricting(under([part], "additionalProperties"))
      const isOwn = (name: string): boolean => get(child(part, "properties"), name) !== undefined
      if (schema && schema.value !== false && !names.every(isOwn))
        this.reader.warn(schema, '"additionalProperties" is not checked for the fields that other schemas name')
    }
    // It leaves no field unevaluated, and nor does an `unevaluatedProperties` further in, which comes later.
    return additional.length > 0 ? additional : under(parts, "unevaluatedProperties").slice(-1)
  }

  #field(name: string, parts: Parts, required: boolean): Field {
    const all = [...parts, ...this.flatten(parts)]
    const has = (flag: string): boolean => all.some((part) => get(part, flag) === true)
    const only = has("readOnly") ? "response" : has("writeOnly") ? "request" : undefined
    return {
      name,
      shape: this.#value(parts),
      required,
      only,
      comment: commentOf(parts),
      preset: under(all, "default")[0]?.value
    }
  }
}
