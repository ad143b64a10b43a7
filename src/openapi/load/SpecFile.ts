import { childOf, keysOf } from "../document.js"
import type { Json } from "../Spec.js"
import { indentFlows } from "./indentFlows.js"
import { readJson } from "./readJson.js"
import { readYaml } from "./readYaml.js"
import { specError } from "./SpecError.js"
import { Fault, type Offsets, TreeBuilder } from "./TreeBuilder.js"

/** An object whose first key has quotes, or a comment that YAML lacks. Other text is YAML, whatever its file's name. */
const LOOKS_LIKE_JSON = /^\s*(\{\s*["/]|\/[/*])/

/** One file of a spec. */
export interface SpecFile {
  readonly url: URL
  readonly root: Json
  /** Whether it is worth searching for the keywords that name a part. */
  readonly mayHaveIds: boolean
  /** `file:line:column` of the value, or of the nearest one around it that exists. */
  placeOf(pointer: string): string
}

export class ParsedFile implements SpecFile {
  readonly root: Json
  readonly mayHaveIds: boolean
  #text: string
  readonly #isJson: boolean
  #placed: { readonly root: Json; readonly offsets: Offsets } | undefined
  #lineStarts: ReadonlyArray<number> | undefined

  /** Throws a `SpecError`. `repeated` counts what aliases repeat, across the files of a spec. */
  constructor(
    readonly url: URL,
    readonly name: string,
    text: string,
    repeated: { count: number }
  ) {
    if (/^\s*<(?!<)/.test(text)) throw specError(name, "this is HTML or XML, not JSON or YAML")
    if (/^\s*```/.test(text)) throw specError(`${name}:1:1`, "this is a Markdown code block; remove its ``` lines")
    this.#isJson = LOOKS_LIKE_JSON.test(text) || (/\.json$/i.test(url.pathname) && /^\s*[{[]/.test(text))
    this.#text = text
    this.mayHaveIds = /\$(id|self|anchor|dynamicAnchor)\b/.test(text)
    this.root = this.#parse(new TreeBuilder(repeated))
    if (this.root === null) throw specError(name, "the file is empty")
  }

  placeOf(pointer: string): string {
    // Most loads never ask for a place, so places cost a second parse and no memory until then.
    if (this.#placed === undefined) {
      const offsets: Offsets = new Map()
      this.#placed = { root: this.#parse(new TreeBuilder({ count: 0 }, offsets)), offsets }
    }
    let value: Json | undefined = this.#placed.root
    let offset = 0
    for (const key of keysOf(pointer)) {
      if (typeof value !== "object" || value === null) break
      offset = this.#placed.offsets.get(value)?.get(key) ?? offset
      value = childOf(value, key)
    }
    return this.#placeAt(offset)
  }

  #parse(tree: TreeBuilder, unindented?: string): Json {
    try {
      if (this.#isJson) readJson(this.#text, tree)
      else readYaml(this.#text, tree)
      return tree.root ?? null
    } catch (error) {
      if (!(error instanceof Fault)) throw error
      if (unindented === undefined && error.message.endsWith("deficient indentation")) {
        const line = this.#text.slice(0, error.offset).split("\n").length
        this.#text = indentFlows(this.#text)
        return this.#parse(tree, `; or a quote or a bracket before line ${String(line)} is not closed`)
      }
      // It looks like a space, and the parser trips only further on.
      const odd = error.message.startsWith("not valid")
        ? this.#text.search(/\u00a0(?<=^ {0,200}([\w"$]{1,60}:)?.)/m)
        : -1
      const hint = odd === -1 || odd > error.offset ? "" : `; there is a no-break space at ${this.#placeAt(odd)}`
      throw specError(
        this.#placeAt(error.offset),
        error.message + (hint || (error.message.startsWith("not valid") ? (unindented ?? "") : ""))
      )
    }
  }

  #placeAt(offset: number): string {
    const starts = (this.#lineStarts ??= [0, ...Array.from(this.#text.matchAll(/\n/g), ({ index }) => index + 1)])
    let [line, end] = [0, starts.length]
    while (end - line > 1) {
      const middle = (line + end) >> 1
      if ((starts[middle] ?? 0) <= offset) line = middle
      else end = middle
    }
    return `${this.name}:${String(line + 1)}:${String(offset - (starts[line] ?? 0) + 1)}`
  }
}
