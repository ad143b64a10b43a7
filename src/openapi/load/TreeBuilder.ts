import { isList, isObject, type MutableObject, put } from "../document.js"
import type { Json } from "../Spec.js"
import { MAX_DEPTH, MAX_REPEATED, TOO_DEEP, weightOf } from "./limits.js"
import { quoted } from "./SpecError.js"

/** What is wrong with a text, and at which offset. */
export class Fault extends Error {
  constructor(
    readonly offset: number,
    message: string
  ) {
    super(message)
  }
}

/** Where the members of each object and list begin. */
export type Offsets = Map<object, Map<string, number>>

/** A finished value, with the measures that an alias to it needs. */
export interface Built {
  readonly value: Json
  readonly weight: number
  readonly height: number
}

interface Frame {
  readonly value: MutableObject | Array<Json>
  readonly offset: number
  /** The key under which it stands. */
  readonly name: string | undefined
  /** Inside an example or a default, where no key has a meaning. */
  readonly isData: boolean
  key: string | undefined
  keyOffset: number
  isMerging: boolean
  merged: Set<string> | undefined
  weight: number
  height: number
}

const words = (text: string): ReadonlySet<string | undefined> => new Set(text.split(" "))
const DATA = words("example examples default const enum")
const NAMED_BY_AUTHOR = words("properties responses mapping scopes schemas definitions $defs")
const TEXT = words("openapi swagger version title summary description operationId name pattern format type")
const TEXT_LISTS = words("required tags type")
const FLAGS = words("required nullable readOnly writeOnly deprecated explode uniqueItems additionalProperties")
const BOUNDS = words("minimum maximum multipleOf minLength maxLength minItems maxItems minProperties maxProperties")

/** Makes a document from a parser's events, within the limits, and reads loosely typed values as their author meant. */
export class TreeBuilder {
  root: Json | undefined
  readonly #frames: Array<Frame> = []
  readonly #writtenEnums = new Map<Json | undefined, Array<Json>>()

  constructor(
    private readonly repeated: { count: number },
    private readonly offsets?: Offsets
  ) {}

  get expectsKey(): boolean {
    const frame = this.#frames.at(-1)
    return frame !== undefined && frame.key === undefined && !Array.isArray(frame.value)
  }

  open(value: MutableObject | Array<Json>, offset: number): void {
    if (this.expectsKey) throw new Fault(offset, "a key must be text; put quotes around one that starts with { or [")
    if (this.#frames.length >= MAX_DEPTH) throw new Fault(offset, TOO_DEEP)
    const parent = this.#frames.at(-1)
    const name = parent?.key
    const isData = parent !== undefined && (parent.isData || (DATA.has(name) && !NAMED_BY_AUTHOR.has(parent.name)))
    if (name === "enum" && Array.isArray(value)) this.#writtenEnums.set(value, [])
    this.#frames.push({
      value,
      offset,
      name,
      isData,
      key: undefined,
      keyOffset: 0,
      isMerging: false,
      merged: undefined,
      weight: 1,
      height: 1
    })
  }

  key(name: string, offset: number, isMerging = false): void {
    const frame = this.#frames.at(-1)
    if (frame === undefined) return
    if (Object.hasOwn(frame.value, name) && frame.merged?.delete(name) !== true) {
      throw new Fault(offset, `the key ${quoted(name)} is given twice`)
    }
    frame.key = name
    frame.keyOffset = offset
    frame.isMerging = isMerging
    frame.weight += weightOf(name) - 1
  }

  /** `written` is the text of a value that had no quotes. */
  scalar(parsed: Json, offset: number, written?: string): Built {
    const value = written === "" ? parsed : this.#meant(parsed, written)
    return this.#add({ value, weight: weightOf(value), height: 0 }, offset, written)
  }

  alias(built: Built, offset: number): void {
    this.repeated.count += built.weight
    if (this.repeated.count > MAX_REPEATED) {
      throw new Fault(offset, `aliases repeat more than ${String(MAX_REPEATED)} values; use $ref for large parts`)
    }
    if (this.#frames.length + built.height > MAX_DEPTH) throw new Fault(offset, TOO_DEEP)
    this.#add(built, offset)
  }

  close(): Built | undefined {
    const frame = this.#frames.pop()
    if (frame === undefined) return undefined
    const { value, weight, height } = frame
    // In an enum of strings, 1.10 and 007 are texts.
    if (!Array.isArray(value) && !frame.isData && value.type === "string") {
      const written = this.#writtenEnums.get(value.enum)
      if (written !== undefined) value.enum = written
    }
    return this.#add({ value, weight, height }, frame.offset)
  }

  #meant(parsed: Json, written: string | undefined): Json {
    const frame = this.#frames.at(-1)
    if (frame === undefined || frame.isData || NAMED_BY_AUTHOR.has(frame.name)) return parsed
    if (written === undefined) {
      if (typeof parsed !== "string") return parsed
      if (BOUNDS.has(frame.key) && /^-?\d{1,20}(\.\d+)?$/.test(parsed)) return Number(parsed)
      return FLAGS.has(frame.key) && /^(true|false)$/.test(parsed) ? parsed === "true" : parsed
    }
    if (Array.isArray(frame.value)) return TEXT_LISTS.has(frame.name) ? written : parsed
    if (TEXT.has(frame.key)) return parsed === null && frame.key !== "type" ? null : written
    // YAML 1.1's booleans, only where nothing else makes sense: `enum: [NO, SE]` stays text.
    if (FLAGS.has(frame.key) && /^(yes|on|no|off)$/i.test(written)) return /^(yes|on)$/i.test(written)
    return parsed
  }

  #add(built: Built, offset: number, written?: string): Built {
    const frame = this.#frames.at(-1)
    const { value } = built
    if (frame === undefined) {
      this.root = value
      return built
    }
    frame.weight += built.weight
    frame.height = Math.max(frame.height, built.height + 1)
    if (Array.isArray(frame.value)) {
      this.#mark(frame.value, String(frame.value.length), offset)
      frame.value.push(value)
      if (frame.name === "enum") this.#writtenEnums.get(frame.value)?.push(value === null ? null : (written ?? value))
    } else if (frame.isMerging) {
      for (const source of isList(value) ? value : [value]) this.#merge(frame, frame.value, source)
    } else if (frame.key !== undefined) {
      this.#mark(frame.value, frame.key, frame.keyOffset)
      put(frame.value, frame.key, value)
    }
    frame.key = undefined
    return built
  }

  #merge(frame: Frame, target: MutableObject, source: Json): void {
    if (!isObject(source)) throw new Fault(frame.keyOffset, "<< takes a mapping or a list of mappings")
    for (const [key, value] of Object.entries(source)) {
      if (Object.hasOwn(target, key)) continue
      put(target, key, value)
      frame.merged = (frame.merged ?? new Set<string>()).add(key)
      this.#mark(target, key, this.offsets?.get(source)?.get(key) ?? frame.keyOffset)
    }
  }

  #mark(owner: object, key: string, offset: number): void {
    this.offsets?.set(owner, (this.offsets.get(owner) ?? new Map<string, number>()).set(key, offset))
  }
}
