import { oneLine } from "../../rules/data/text.js"
import { percentDecoded } from "../../rules/url/url.js"
import { below, childOf, isObject, keysOf, nearest, refOf } from "../document.js"
import type { Json } from "../Spec.js"
import { MAX_DEPTH } from "./limits.js"
import { quoted, SpecError, specError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"

/** A value, and where it was written. */
export interface Located {
  readonly file: SpecFile
  readonly pointer: string
  readonly value: Json
}

/** A file that a `$ref` needs. */
export interface Wanted {
  readonly url: URL
  readonly ref: string
  readonly from: Located
}

/** Work that pauses for the files that it needs, and so does no I/O of its own. It throws `SpecError`s, and is thrown one for a file that cannot be read. */
export type Reading<A> = Generator<Wanted, A, SpecFile>

export const placeOf = (at: Omit<Located, "value">): string =>
  at.pointer === "#" ? at.file.placeOf("#") : `${at.file.placeOf(at.pointer)} (${oneLine(at.pointer, 300)})`

export const faultAt = (at: Omit<Located, "value">, description: string): SpecError =>
  specError(placeOf(at), description)

/** A `$ref` for a message. A URL may hold a password or a token. */
export const shownRef = (ref: string): string => quoted(ref.replace(/\/\/[^/]*@/, "//").replace(/\?[^#]*/, ""))

export const rootOf = (file: SpecFile): Located => ({ file, pointer: "#", value: file.root })

/** Finds what a `$ref` points to: by file and JSON pointer, or by JSON Schema's `$id` and `$anchor`. */
export class Resolver {
  readonly #files = new Map<string, SpecFile>()
  readonly #named = new Map<string, Located>()
  /** For each file, the `$id`s in it by pointer. */
  readonly #bases = new Map<SpecFile, Map<string, URL>>()

  constructor(root: SpecFile) {
    this.#add(root.url.href, root)
  }

  *resolve(ref: string, from: Located, hops = 0): Reading<Located> {
    const hash = ref.includes("#") ? ref.indexOf("#") : ref.length
    const [address, fragment] = [ref.slice(0, hash).trim(), ref.slice(hash + 1)]
    const base = nearest(this.#bases.get(from.file) ?? new Map<string, URL>(), from.pointer)?.[0]
    const identified = base === undefined ? undefined : this.#named.get(URL.parse(address || base, base)?.href ?? "")
    // Many specs have an `$id` and yet write their `$ref`s against the file.
    const found =
      (identified && (yield* this.#within(identified, fragment, hops))) ??
      (yield* this.#within(yield* this.#resource(address, base, ref, from), fragment, hops))
    if (found === undefined) throw faultAt(from, `$ref ${shownRef(ref)} points to nothing`)
    return found
  }

  /** Looks under the `$id`, and beside the file. A copy of a schema that is published elsewhere looks beside itself first. */
  *#resource(address: string, base: URL | undefined, ref: string, from: Located): Reading<Located> {
    if (address === "") return rootOf(from.file)
    const beside = URL.parse(address, from.file.url)
    if (beside === null) throw faultAt(from, `$ref ${shownRef(ref)} is not a path or a URL`)
    const under = base === undefined ? null : URL.parse(address, base)
    if (under === null || under.href === beside.href) return yield* this.#file(beside, ref, from)
    const isCopy = under.protocol !== beside.protocol || under.host !== beside.host
    try {
      return yield* this.#file(isCopy ? beside : under, ref, from)
    } catch (first) {
      // A fault inside a file that was found has that file's place.
      if (!(first instanceof SpecError) || first.place !== placeOf(from)) throw first
      try {
        return yield* this.#file(isCopy ? under : beside, ref, from)
      } catch (second) {
        if (!(second instanceof SpecError) || second.place !== first.place) throw second
        const other = second.description.replace(
          `$ref ${shownRef(ref)}`,
          isCopy ? "under its $id it" : "beside the file it"
        )
        throw faultAt(from, `${first.description}; ${other}`)
      }
    }
  }

  *#file(url: URL, ref: string, from: Located): Reading<Located> {
    if (url.protocol === "file:" && from.file.url.protocol !== "file:") {
      throw faultAt(from, `$ref ${shownRef(ref)}: a remote document may not refer to a local file`)
    }
    const known = this.#files.get(url.href)
    if (known !== undefined) return rootOf(known)
    return this.#named.get(url.href) ?? rootOf(this.#add(url.href, yield { url, ref, from }))
  }

  *#within(resource: Located, fragment: string, hops: number): Reading<Located | undefined> {
    if (fragment === "" || fragment === "/") return resource
    if (!/^(\/|%2f)/i.test(fragment)) {
      const base = this.#bases.get(resource.file)?.get(resource.pointer) ?? resource.file.url
      return this.#named.get(`${base.href}#${fragment}`)
    }
    let at = resource
    for (const written of keysOf(fragment.replace(/^%2f/i, "/"))) {
      const step = (value: Json): string =>
        childOf(value, percentDecoded(written)) === undefined ? written : percentDecoded(written)
      // A pointer may lead through a part that was moved to another file.
      for (let ref; childOf(at.value, step(at.value)) === undefined && (ref = refOf(at.value)) !== undefined;) {
        if (++hops > MAX_DEPTH) throw faultAt(at, `$ref ${shownRef(ref)} leads back to itself`)
        at = yield* this.resolve(ref, at, hops)
      }
      const key = step(at.value)
      const value = childOf(at.value, key)
      if (value === undefined) return undefined
      at = { file: at.file, pointer: below(at.pointer, key), value }
    }
    return at
  }

  #add(href: string, file: SpecFile): SpecFile {
    this.#files.set(href, file)
    if (!this.#bases.has(file)) {
      this.#bases.set(file, new Map())
      if (file.mayHaveIds) this.#index(rootOf(file), file.url)
    }
    return file
  }

  #index(at: Located, outer: URL): void {
    const { file, pointer, value } = at
    if (typeof value !== "object" || value === null) return
    let base = outer
    if (isObject(value)) {
      // OpenAPI 3.2's `$self` is the `$id` of a whole document.
      const written = pointer === "#" ? (value.$self ?? value.$id) : value.$id
      const id = typeof written === "string" ? URL.parse(written.replace(/#$/, ""), outer) : null
      if (id?.hash === "") {
        base = id
        this.#bases.get(file)?.set(pointer, id)
      }
      const anchors = [value.$anchor, value.$dynamicAnchor].filter((anchor) => typeof anchor === "string")
      for (const name of [...(id === null ? [] : [id.href]), ...anchors.map((anchor) => `${base.href}#${anchor}`)]) {
        if (!this.#named.has(name)) this.#named.set(name, at)
      }
    }
    for (const [key, child] of Object.entries(value))
      this.#index({ file, pointer: below(pointer, key), value: child }, base)
  }
}
