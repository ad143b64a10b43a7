/**
 * Finds the text of each item of one array in a JSON document. The library's tokenizer says where an item starts and
 * ends, and its parser checks what is around the items. An item's value is left to the caller, so that it is read as
 * any other body is, by `JSON.parse` or a codec.
 */
import type * as Library from "@streamparser/json"
import { concatBytes } from "../../rules/data/bytes.js"
import { formatPath, MAX_JSON_DEPTH } from "../../rules/data/json.js"

export type Path = ReadonlyArray<string | number>

/** Why reading stopped. `what` is a sentence for `Invalid`, and otherwise names a part of the document. */
export class Fault extends Error {
  readonly kind: "Invalid" | "TooLarge" | "Cut"

  constructor(kind: Fault["kind"], what: string) {
    super(what)
    this.kind = kind
  }
}

type Token = Parameters<Library.TokenParser["write"]>[0]

const BOM = [0xef, 0xbb, 0xbf]
// Until its first value the tokenizer skips a byte order mark anywhere, and leaves it out of its offsets.
const PRIMER = "null "
const utf8 = new TextDecoder()

export class ItemReader {
  readonly #types: typeof Library.TokenType
  readonly #tokenizer: Library.Tokenizer
  readonly #parser: Library.TokenParser
  readonly #path: Path
  readonly #maxBytes: number

  #items: Array<string> = []
  #count = 0
  /** The current chunk, and where it starts in the body. */
  #chunk: Uint8Array = new Uint8Array(0)
  #position = 0
  #lastTokenAt = 0
  /** The bytes just before the current chunk, which an item may turn out to start in. */
  #held: Array<Uint8Array> = []
  /** Where the current item starts, and how many of its brackets are open. */
  #itemAt: number | undefined
  #itemDepth = 0
  /** For each open container outside the items, the key or index that is being read. An object's is unset before its key. */
  readonly #keys: Array<string | number | undefined> = []
  #array: "ahead" | "open" | "behind" = "ahead"

  constructor(library: typeof Library, path: Path, maxBytes: number) {
    this.#types = library.TokenType
    this.#path = path
    this.#maxBytes = maxBytes
    this.#parser = new library.TokenParser({ paths: [], keepStack: false })
    this.#tokenizer = new library.Tokenizer()
    this.#tokenizer.onToken = () => undefined
    this.#tokenizer.write(PRIMER)
    this.#tokenizer.onToken = (token) => {
      this.#onToken(token, token.offset - PRIMER.length)
    }
  }

  /** The items that have ended since the last `take`, also those before a fault. */
  take(): ReadonlyArray<string> {
    const items = this.#items
    this.#items = []
    return items
  }

  /** Throws a `Fault`. */
  feed(bytes: Uint8Array): void {
    const start = this.#position
    if (start === 0 && (bytes[0] ?? 0) >= 0xfe) throw new Fault("Invalid", "it is not UTF-8")
    this.#chunk = start < BOM.length ? bytes.map((byte, at) => (byte === BOM[start + at] ? 0x20 : byte)) : bytes
    this.#explaining(() => {
      this.#tokenizer.write(this.#chunk)
    })
    this.#position += bytes.length
    this.#checkSize(this.#position)
    // A string or a number is announced only at its end, so all since the last token is kept.
    const keptAt = (this.#itemAt ?? this.#lastTokenAt) - start
    if (keptAt >= 0) this.#held = [this.#chunk.subarray(keptAt)]
    else this.#held.push(this.#chunk)
  }

  /** Throws a `Fault` unless the document is whole and had the array. */
  end(): void {
    if (this.#keys.length > 0) throw new Fault("Cut", this.#place())
    this.#explaining(() => {
      this.#tokenizer.end()
    })
    if (!this.#parser.isEnded) throw new Fault("Invalid", "expected JSON, but the body is empty")
    if (this.#array === "behind") return
    const hint = this.#path.length === 1 && String(this.#path[0]).includes(".") ? `; give "at" a list of keys` : ""
    throw new Fault("Invalid", `it has nothing at ${formatPath(this.#path)}${hint}`)
  }

  /** The library's messages quote the body, which may hold a secret. */
  #explaining(read: () => void): void {
    try {
      read()
    } catch (thrown) {
      if (thrown instanceof Fault) throw thrown
      const problem = thrown instanceof TypeError ? "it is not UTF-8" : "not valid JSON"
      const place = this.#array === "open" ? ` (${this.#place()})` : ""
      throw new Fault("Invalid", `${problem} after byte ${String(this.#lastTokenAt)}${place}`)
    }
  }

  #place(): string {
    if (this.#array === "open") return `item ${String(this.#count)}`
    return `a value ${this.#array === "ahead" ? "before" : "after"} the array`
  }

  /** Outside an item only one token is held at a time. */
  #checkSize(end: number): void {
    if (end - (this.#itemAt ?? this.#lastTokenAt) > this.#maxBytes) throw new Fault("TooLarge", this.#place())
  }

  #onToken(token: Token, at: number): void {
    const { LEFT_BRACE, LEFT_BRACKET, RIGHT_BRACE, RIGHT_BRACKET, COMMA, COLON, NULL } = this.#types
    const type = token.token
    const opens = type === LEFT_BRACE || type === LEFT_BRACKET
    const closes = type === RIGHT_BRACE || type === RIGHT_BRACKET
    const keys = this.#keys
    this.#lastTokenAt = at
    if (opens && this.#itemDepth + keys.length >= MAX_JSON_DEPTH) {
      throw new Fault("Invalid", `JSON is nested more than ${String(MAX_JSON_DEPTH)} deep (${this.#place()})`)
    }
    if (this.#itemDepth > 0) {
      if (opens) this.#itemDepth++
      else if (closes && --this.#itemDepth === 0) this.#endItem(at + 1)
      return
    }

    const isValue = !closes && type !== COMMA && type !== COLON
    const isItem = isValue && this.#array === "open"
    // To the parser each item is a null, so that it builds none.
    this.#parser.write(isItem ? { token: NULL, value: null } : token)
    // An item without brackets ends at the token after it.
    if (this.#itemAt !== undefined) this.#endItem(at)

    const last = keys.length - 1
    const key = keys[last]
    if (isItem) {
      this.#itemAt = at
      this.#itemDepth = opens ? 1 : 0
    } else if (closes) {
      keys.pop()
      if (this.#array === "open") this.#array = "behind"
    } else if (type === COMMA) keys[last] = typeof key === "number" ? key + 1 : undefined
    else if (isValue && last >= 0 && key === undefined) keys[last] = token.value as string
    else if (isValue) {
      if (keys.length === this.#path.length && keys.every((each, depth) => each === this.#path[depth]))
        this.#open(token)
      if (opens) keys.push(type === LEFT_BRACKET ? 0 : undefined)
    }
  }

  #open({ token, value }: Token): void {
    const isTop = this.#path.length === 0
    const place = isTop ? "" : ` at ${formatPath(this.#path)}`
    if (this.#array === "behind") throw new Fault("Invalid", `it has a second value${place}`)
    if (token !== this.#types.LEFT_BRACKET) {
      const isObject = token === this.#types.LEFT_BRACE
      const found = isObject ? "an object" : value === null ? "null" : `a ${typeof value}`
      const hint = isObject && isTop ? `; option "at" says where the array is` : ""
      throw new Fault("Invalid", `expected an array${place}, but found ${found}${hint}`)
    }
    this.#array = "open"
  }

  #endItem(end: number): void {
    this.#checkSize(end)
    const length = end - (this.#itemAt ?? end)
    const last = this.#chunk.subarray(0, end - this.#position)
    const bytes = (length <= last.length ? last : concatBytes([...this.#held, last])).subarray(-length)
    this.#items.push(utf8.decode(bytes))
    this.#count++
    this.#itemAt = undefined
  }
}
