import { kindOf } from "../../rules/InputError.js"
import { percentDecoded } from "../../rules/url/url.js"
import { below, childOf, isList, isObject, keysOf, type MutableObject, nearest, put, refOf } from "../document.js"
import type { Json, JsonObject, SpecFault } from "../Spec.js"
import { MAX_DEPTH, MAX_REPEATED, TOO_DEEP, weightOf } from "./limits.js"
import { faultAt, type Located, placeOf, type Reading, Resolver, rootOf, shownRef } from "./Resolver.js"
import { hasNamedMembers, type Kind, SECTIONS, type Shape, shapeBelow } from "./shapes.js"
import { SpecError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"
import { upgradeSchema } from "./swaggerSchema.js"

/** A reference whose target gets its place in the document once all else has one. */
interface Pending {
  readonly ref: string
  readonly from: Located
  readonly to: string
  readonly kind: Kind
  /** With nothing, takes the reference out. */
  readonly set: (ref: string | undefined) => void
}

const COMPONENT = /^#\/(components\/[^/]+|definitions)\/[^/]+$/
const VAGUE_NAME = /^(index|_index|schema|items|openapi|swagger|\d*|[^/]*\/.*)$/

const idOf = ({ file, pointer }: Located): string => file.url.href + pointer

const upgraded = (pointer: string): string => pointer.replace(/^#\/definitions\//, "#/components/schemas/")

const isListShape = (shape: Shape): shape is { readonly list: Kind } => typeof shape !== "string" && "list" in shape

const setter =
  (owner: MutableObject, key: string): Pending["set"] =>
  (ref) => {
    if (ref === undefined) Reflect.deleteProperty(owner, key)
    else put<Json>(owner, key, ref)
  }

const weigh = (value: Json): number =>
  typeof value === "object" && value !== null
    ? Object.values(value).reduce<number>((sum, child) => sum + weigh(child), 1)
    : weightOf(value)

/** Names for a part from elsewhere, best first: its key or its file's name, then that with the name around it. */
const namesFor = ({ file, pointer }: Located): ReadonlyArray<string> => {
  const path = file.url.pathname
    .replace(/(\.schema)?\.\w+$/, "")
    .split("/")
    .map(percentDecoded)
  const keys = keysOf(pointer).filter((key) => !/^(components|schemas|definitions|\$defs|properties)$/.test(key))
  const [name = "Model", outer] = [...path, ...keys].filter((part) => !VAGUE_NAME.test(part)).reverse()
  return outer === undefined ? [name] : [name, `${outer}_${name}`]
}

/** Makes one document of a spec's files. What other files hold joins its components, or stands where it was used. */
export class Bundler {
  readonly faults: Array<SpecFault> = []
  readonly #resolver: Resolver
  /** Where each part that was written stands in the document. */
  readonly #homes = new Map<string, string>()
  /** The reverse, for the parts that moved. */
  readonly #origins = new Map<string, Located>()
  readonly #pending: Array<Pending> = []
  readonly #copied = new Set<string>()
  readonly #inlining = new Set<string>()
  readonly #nameCounts = new Map<string, number>()
  #repeated = 0

  /** With `defersFaults`, a broken part is left empty and listed in `faults`. */
  constructor(
    private readonly root: SpecFile,
    private readonly isSwagger: boolean,
    private defersFaults: boolean
  ) {
    this.#resolver = new Resolver(root)
  }

  *bundle(): Reading<JsonObject> {
    const document = (yield* this.#copy(rootOf(this.root), "document", "#", 0)) as MutableObject
    const links = new Map<string, string>()
    // The list grows as targets are adopted.
    for (const { ref, from, to, kind, set } of this.#pending) {
      try {
        const target = yield* this.#resolver.resolve(ref, from)
        const home = this.#homes.get(idOf(target)) ?? (yield* this.#adopt(document, target, kind))
        set(upgraded(home).replaceAll("%", "%25"))
        links.set(to, home)
      } catch (error) {
        this.#defer(error, to, kind)
        set(undefined)
      }
    }
    this.#refuseLoops(links)
    return document
  }

  /** Where a part of the bundled document was written. */
  placeOf(pointer: string): string {
    const [origin, rest] = nearest(this.#origins, pointer) ?? [rootOf(this.root), pointer.slice(1)]
    return placeOf({ file: origin.file, pointer: origin.pointer + rest })
  }

  #defer(error: unknown, to: string, shape: Shape): void {
    // Every operation needs the sections at the top.
    if (!this.defersFaults || !(error instanceof SpecError) || keysOf(to).length < 2) throw error
    const kind = typeof shape === "string" ? shape : shapeBelow(shape, "", this.isSwagger)
    const { place, description } = error
    this.faults.push({ pointer: upgraded(to), place, description, isHarmless: kind === "example" || kind === "link" })
  }

  #pastLimit(at: Located, description: string): SpecError {
    this.defersFaults = false
    return faultAt(at, description)
  }

  *#copy(at: Located, shape: Shape, to: string, depth: number): Reading<Json> {
    try {
      return yield* this.#copyOrFail(at, shape, to, depth)
    } catch (error) {
      this.#defer(error, to, shape)
      return isListShape(shape) ? [] : {}
    }
  }

  *#copyOrFail(at: Located, shape: Shape, to: string, depth: number): Reading<Json> {
    const { file, pointer, value } = at
    if (depth > MAX_DEPTH) throw this.#pastLimit(at, TOO_DEEP)
    const canBeHome = !this.isSwagger || to.startsWith("#/definitions/")
    if (canBeHome && !this.#homes.has(idOf(at))) this.#homes.set(idOf(at), to)

    const ref = refOf(value)
    const kind = this.#referable(shape)
    if (ref !== undefined) {
      if (kind === undefined) return yield* this.#inline(at, yield* this.#resolver.resolve(ref, at), shape, to, depth)
      // A component that only names another file is that file's home, and gives it its name.
      if (COMPONENT.test(to) && !ref.startsWith("#") && Object.keys(value as JsonObject).length === 1) {
        const target = yield* this.#resolver.resolve(ref, at)
        if (target.file !== this.root && !this.#homes.has(idOf(target)))
          return yield* this.#inline(at, target, shape, to, depth)
      }
    }

    const wantsList = isListShape(shape)
    if (isList(value) && (wantsList || (shape === "schema" && value.length > 0))) {
      const items: Array<Json> = []
      for (const [index, item] of value.entries()) {
        const child = { file, pointer: below(pointer, index), value: item }
        items.push(yield* this.#copy(child, wantsList ? shape.list : shape, below(to, index), depth + 1))
      }
      return items
    }
    // An empty value in YAML, or the empty list that PHP writes for an empty object.
    if (value === null || (isList(value) && value.length === 0)) return wantsList ? [] : {}
    if (wantsList || !isObject(value)) {
      if (shape === "schema" || shape === "example") return value
      throw faultAt(at, `expected ${wantsList ? "a list" : "an object"}, but found ${kindOf(value)}`)
    }

    const copy: MutableObject = {}
    for (const [key, child] of Object.entries(value)) {
      const inner = key === "$ref" && ref !== undefined ? undefined : shapeBelow(shape, key, this.isSwagger)
      if (inner === undefined) put(copy, key, child)
      else if (child !== null || hasNamedMembers(shape)) {
        const located = { file, pointer: below(pointer, key), value: child }
        put(copy, key, yield* this.#copy(located, inner, below(to, key), depth + 1))
      }
    }
    if (kind === undefined) return copy
    if (ref !== undefined) this.#pending.push({ ref, from: at, to, kind, set: setter(copy, "$ref") })
    else if ("$ref" in copy) throw faultAt(at, "$ref must be text; in YAML, put quotes around one that starts with #")
    if (kind === "schema") this.#finishSchema(copy, at, to)
    return copy
  }

  /** In Swagger 2 a parameter or a response means something only with its operation, so those are copied in place. */
  #referable(shape: Shape): Kind | undefined {
    if (typeof shape !== "string" || SECTIONS[shape] === undefined) return undefined
    return this.isSwagger && shape !== "schema" ? undefined : shape
  }

  #finishSchema(schema: MutableObject, from: Located, to: string): void {
    // With it, the pointers that replace the `$ref`s below would be read against another base.
    if (typeof schema.$id === "string") delete schema.$id
    if (this.isSwagger) upgradeSchema(schema)
    if (!isObject(schema.discriminator)) return
    const discriminator: MutableObject = (schema.discriminator = { ...schema.discriminator })
    const follow = (owner: MutableObject, key: string, at: string): void => {
      const ref = owner[key]
      if (typeof ref !== "string" || !/[#/]|\.(json|ya?ml)$/i.test(ref)) return
      this.#pending.push({ ref, from, to: below(at, key), kind: "schema", set: setter(owner, key) })
    }
    follow(discriminator, "defaultMapping", `${to}/discriminator`)
    if (!isObject(discriminator.mapping)) return
    const mapping = (discriminator.mapping = { ...discriminator.mapping })
    for (const tag of Object.keys(mapping)) follow(mapping, tag, `${to}/discriminator/mapping`)
  }

  *#inline(at: Located, target: Located, shape: Shape, to: string, depth: number): Reading<Json> {
    const id = idOf(target)
    if (this.#inlining.has(id)) throw faultAt(at, `$ref ${shownRef(refOf(at.value) ?? "")} leads back to itself`)
    this.#count(target, at)
    this.#inlining.add(id)
    this.#origins.set(to, target)
    const copy = yield* this.#copy(target, shape, to, depth + 1)
    this.#inlining.delete(id)
    const siblings = Object.entries(at.value as JsonObject).filter(([key]) => key !== "$ref")
    if (siblings.length === 0 || !isObject(copy)) return copy
    for (const [key, value] of siblings)
      this.#origins.set(below(to, key), { ...at, pointer: below(at.pointer, key), value })
    const own = yield* this.#copy({ ...at, value: Object.fromEntries(siblings) }, shape, to, depth + 1)
    return { ...copy, ...(own as JsonObject) }
  }

  #count(target: Located, at: Located): void {
    if (this.#copied.has(idOf(target))) this.#repeated += weigh(target.value)
    this.#copied.add(idOf(target))
    if (this.#repeated > MAX_REPEATED)
      throw this.#pastLimit(at, `$refs repeat more than ${String(MAX_REPEATED)} values`)
  }

  *#adopt(document: MutableObject, target: Located, kind: Kind): Reading<string> {
    const path = this.isSwagger ? ["definitions"] : ["components", SECTIONS[kind] ?? kind]
    const section = path.reduce((parent, key) => (parent[key] ??= {}) as MutableObject, document)
    const names = namesFor(target)
    const isFree = (name: string): boolean => childOf(section, name) === undefined
    let name = names.find(isFree)
    for (const stem = names[0] ?? ""; name === undefined || !isFree(name);) {
      const count = (this.#nameCounts.get(stem) ?? 1) + 1
      this.#nameCounts.set(stem, count)
      name = stem + String(count)
    }
    const home = below(`#/${path.join("/")}`, name)
    this.#origins.set(home, target)
    put(section, name, yield* this.#copy(target, kind, home, path.length + 1))
    return home
  }

  /** `links` leads from each `$ref` to its target. A chain of them must end in something else. */
  #refuseLoops(links: Map<string, string>): void {
    let byPlace: Map<string, Pending> | undefined
    for (const { ref, from, to, kind } of this.#pending) {
      const chain = new Set<string>()
      for (let link: string | undefined = to; link !== undefined; link = links.get(link)) {
        if (chain.has(link)) {
          const error = faultAt(from, `$ref ${shownRef(ref)} leads only to $refs that lead back to it`)
          // The loop is cut where it closes, which may be further on.
          const closing = (byPlace ??= new Map(this.#pending.map((each) => [each.to, each]))).get(link)
          this.#defer(error, link, kind)
          closing?.set(undefined)
          break
        }
        chain.add(link)
      }
      for (const link of chain) links.delete(link)
    }
  }
}
