import { percentDecoded } from "../../rules/url/url.js"
import { below, isVersion30, keysOf } from "../document.js"
import type { Json, JsonObject, Spec } from "../Spec.js"
import { GenerateError, type GenerateWarning } from "./options.js"

/** A part of the document, and the pointer to it. */
export interface Part {
  readonly value: Json | undefined
  readonly at: string
}

export const get = ({ value }: Part, key: string): Json | undefined =>
  typeof value === "object" && value !== null && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined

export const text = (part: Part, key: string): string | undefined => {
  const value = get(part, key)
  return typeof value === "string" ? value : typeof value === "number" ? String(value) : undefined
}

export const child = (part: Part, key: string): Part => ({
  value: get(part, key),
  at: below(part.at, key)
})

/** The members of the object or list under `key`. */
export const entries = (part: Part, key: string): Array<readonly [name: string, part: Part]> => {
  const value = get(part, key)
  if (typeof value !== "object" || value === null) return []
  const parent = child(part, key)
  return Object.keys(value).map((name) => [name, child(parent, name)])
}

export const children = (part: Part, key: string): Array<Part> => entries(part, key).map(([, each]) => each)

/** Walks a spec, and collects what there is to say about it. */
export class Reader {
  readonly root: Part
  readonly is30: boolean
  /** Where the spec was fetched from. */
  readonly url: string | undefined
  readonly #spec: Spec
  readonly #found = new Map<string, Part>()
  readonly #warnings = new Map<string, GenerateWarning>()
  readonly #repeats = new Map<string, Set<string>>()

  constructor(spec: Spec) {
    this.#spec = spec
    this.url = spec.url
    this.root = { value: spec.document, at: "#" }
    this.is30 = isVersion30(spec.document)
  }

  get warnings(): ReadonlyArray<GenerateWarning> {
    return [...this.#warnings.values()].map(({ place, message }) => {
      const count = this.#repeats.get(message)?.size ?? 1
      return { place, message: count === 1 ? message : `${message} (in ${String(count)} places)` }
    })
  }

  warn({ at }: Part, message: string): void {
    const key = `${at} ${message}`
    if (!this.#warnings.has(key)) this.#warnings.set(key, { place: this.#spec.placeOf(at), message })
  }

  /** For a habit of a whole spec, which would bury the other warnings. */
  warnOnce(part: Part, message: string): void {
    const places = this.#repeats.get(message) ?? new Set()
    if (places.size === 0) this.warn(part, message)
    this.#repeats.set(message, places.add(part.at))
  }

  /** A pointer should be percent-encoded, and often is not. */
  find(pointer: string): Part | undefined {
    let part = this.#found.get(pointer)
    if (part !== undefined || !pointer.startsWith("#")) return part
    part = keysOf(pointer).reduce(
      (parent, key) => child(parent, get(parent, key) === undefined ? percentDecoded(key) : key),
      this.root
    )
    if (part.value === undefined) return undefined
    this.#found.set(pointer, part)
    return part
  }

  /** What the part's `$ref` points to, if it has one. */
  target(part: Part): Part | undefined {
    const pointer = get(part, "$ref")
    if (typeof pointer !== "string") return undefined
    const found = this.find(pointer)
    if (found === undefined) throw this.#broken(part, `the $ref ${JSON.stringify(pointer)} points to nothing`)
    return found
  }

  /** The end of a chain of `$ref`s. */
  resolve(start: Part): Part {
    const seen = new Set<string>()
    let part = start
    for (let next = this.target(part); next !== undefined; next = this.target(part)) {
      if (seen.has(next.at)) throw this.#broken(start, "the $ref leads back to itself")
      seen.add(next.at)
      part = next
    }
    return part
  }

  #broken({ at }: Part, message: string): GenerateError {
    return new GenerateError("Spec", `${this.#spec.placeOf(at)}: ${message}`)
  }
}
