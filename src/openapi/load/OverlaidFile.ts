import type { JSONValue } from "json-p3"
import { kindOf, messageOf } from "../../rules/InputError.js"
import { below, childOf, isList, isObject, keysOf, type MutableObject, put } from "../document.js"
import type { Json } from "../Spec.js"
import { MAX_DEPTH, MAX_REPEATED, TOO_DEEP, weightOf } from "./limits.js"
import type { Action, Selector } from "./Overlay.js"
import { faultAt, type Located, rootOf } from "./Resolver.js"
import { quoted } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"

type Origin = Omit<Located, "value">

/** A place in the document that a selector matched. The root has no parent. */
interface Match {
  readonly value: Json
  readonly parent: Json | undefined
  readonly key: string
  readonly depth: number
}

const isContainer = (value: Json | undefined): value is Exclude<Json, null | boolean | number | string> =>
  typeof value === "object" && value !== null

/** A spec's file as overlays change it. Each part still knows where it was written. */
export class OverlaidFile implements SpecFile {
  readonly url: URL
  readonly root: Json
  readonly mayHaveIds = true
  readonly #origins = new WeakMap<object, Origin>()
  #weight = 0
  #heaviest = Infinity

  constructor(private readonly file: SpecFile) {
    this.url = file.url
    // A copy, so that a change to a part that YAML repeats by an alias stays in one place.
    this.root = this.#copy(file.root, rootOf(file), 0)
    this.#heaviest = this.#weight + MAX_REPEATED
  }

  placeOf(pointer: string): string {
    let [value, origin]: [Json | undefined, Origin] = [this.root, rootOf(this.file)]
    for (const key of keysOf(pointer)) {
      value = childOf(value, key)
      origin = this.#originOf(value, { file: origin.file, pointer: below(origin.pointer, key) })
    }
    return origin.file.placeOf(origin.pointer)
  }

  /** Tells whether the target matched anything. Throws a `SpecError`. */
  apply(action: Action): boolean {
    const matches = this.#select(action.target)
    if (matches.length === 0) return false
    if ("remove" in action) this.#remove(matches, action.target)
    else {
      const change = "update" in action ? action.update : this.#source(action.copy)
      for (const match of matches) this.#update(match, change, action)
    }
    return true
  }

  #originOf(value: Json | undefined, otherwise: Origin): Origin {
    return (isContainer(value) ? this.#origins.get(value) : undefined) ?? otherwise
  }

  #copy(value: Json, from: Origin, depth: number): Json {
    if (depth > MAX_DEPTH) throw faultAt(from, TOO_DEEP)
    if ((this.#weight += weightOf(value)) > this.#heaviest)
      throw faultAt(from, `overlays add more than ${String(MAX_REPEATED)} values`)
    if (!isContainer(value)) return value
    const { file, pointer } = this.#originOf(value, from)
    const member = (each: Json, key: string | number): Json =>
      this.#copy(each, { file, pointer: below(pointer, key) }, depth + 1)
    const copy = isList(value)
      ? value.map(member)
      : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, member(each, key)]))
    this.#origins.set(copy, { file, pointer })
    return copy
  }

  /** Each place once, though a query may name it twice. */
  #select({ at, text, query }: Selector): ReadonlyArray<Match> {
    const found = new Map<string, Match>()
    try {
      let count = 0
      for (const { location, value } of query.lazyQuery(this.root as JSONValue)) {
        if (++count > MAX_REPEATED) throw new Error(`it matches more than ${String(MAX_REPEATED)} values`)
        const keys = location.map(String)
        const parent = keys.length === 0 ? undefined : keys.slice(0, -1).reduce<Json | undefined>(childOf, this.root)
        found.set(keys.reduce(below, "#"), { value: value as Json, parent, key: keys.at(-1) ?? "", depth: keys.length })
      }
    } catch (error) {
      throw faultAt(at, `${quoted(text)} cannot be evaluated: ${messageOf(error)}`)
    }
    return [...found.values()]
  }

  #source(copy: Selector): Located {
    const [match, ...others] = this.#select(copy)
    if (match === undefined || others.length > 0)
      throw faultAt(copy.at, `"copy" must match one value, but matches ${match ? String(others.length + 1) : "none"}`)
    // As it is now, since a target may lie inside it.
    return { ...copy.at, value: this.#copy(match.value, copy.at, 0) }
  }

  #remove(matches: ReadonlyArray<Match>, target: Selector): void {
    const lists = new Set<Array<Json>>()
    for (const { parent, key } of matches) {
      if (!isContainer(parent)) throw faultAt(target.at, "the whole spec cannot be removed")
      Reflect.deleteProperty(parent, key)
      if (isList(parent)) lists.add(parent as Array<Json>)
    }
    // The holes are closed last, so that no index moves meanwhile.
    for (const list of lists) {
      const kept = Object.values(list)
      list.length = 0
      for (const item of kept) list.push(item)
    }
  }

  #update({ value, parent, key, depth }: Match, change: Located, action: Action): void {
    if (isList(value) && !isList(change.value)) (value as Array<Json>).push(this.#copy(change.value, change, depth + 1))
    else if (isObject(value) && !isObject(change.value))
      throw faultAt(change, `the target is an object, so this must be one too, not ${kindOf(change.value)}`)
    else {
      const merged = this.#merge(value, change, depth, action)
      if (isContainer(parent)) put(parent as MutableObject, key, merged)
    }
  }

  #merge(old: Json | undefined, change: Located, depth: number, action: Action): Json {
    const { file, pointer, value } = change
    const member = (each: Json, key: string | number): Located => ({ file, pointer: below(pointer, key), value: each })
    if (isObject(old) && isObject(value)) {
      this.#weight++
      for (const [key, each] of Object.entries(value))
        put(old, key, this.#merge(childOf(old, key), member(each, key), depth + 1, action))
      return old
    }
    if (isList(old) && isList(value)) {
      for (const [index, each] of value.entries())
        (old as Array<Json>).push(this.#copy(each, member(each, index), depth + 1))
      return old
    }
    if ((old ?? null) !== null && (isContainer(old) || isContainer(value)) && !action.replacesOtherKinds)
      throw faultAt(change, `${kindOf(value)} cannot be merged into ${kindOf(old)}; remove that in an earlier action`)
    return this.#copy(value, change, depth)
  }
}
