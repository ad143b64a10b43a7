import { InputError } from "../../rules/InputError.js"
import { charsetOf } from "../../rules/data/text.js"
import type { Codec, Codecs } from "../../decoding/Codec.js"
import * as read from "../../options/read.js"
import { decodeXml } from "./charset.js"
import { type ReadOptions, readXml } from "./read.js"
import { writeXml } from "./write.js"

/** How a document becomes objects. */
export type Options = ReadOptions

const readOptions = read.fields({ arrays: read.list(read.text), stripPrefixes: read.boolean })

/** Reads a document into objects, lists and strings. Throws on one that is not well formed. */
export const parse = (source: string | Uint8Array, options: Options = {}): unknown =>
  readXml(typeof source === "string" ? source : decodeXml(source, undefined), readOptions(options, "options"))

/**
 * Writes `{ root: … }` as a document. Numbers, booleans and Dates become text, `null` an empty element, and
 * `undefined` nothing. Throws on a name or a character that XML cannot hold.
 */
export const stringify = (document: unknown): string => writeXml(document)

/** The XML codec alone, for a server that sends XML with another content type. */
export const codec = (options: Options = {}): Codec => {
  const checked = readOptions(options, "options")
  return {
    decode: (bytes, { contentType }) => readXml(decodeXml(bytes, contentType), checked),
    encode: (document, { contentType }) => {
      if (/^utf-?8$/i.test(charsetOf(contentType) ?? "utf-8")) return writeXml(document)
      throw new InputError("XML is written in UTF-8, but the Content-Type names another charset")
    }
  }
}

/** For the `codecs` option: `application/xml`, `text/xml` and every `+xml` type. */
export const codecs = (options?: Options): Codecs => {
  const xml = codec(options)
  return { "application/xml": xml, "text/xml": xml }
}
