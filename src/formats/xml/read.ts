import { SaxesParser } from "saxes"
import { InputError } from "../../rules/InputError.js"
import { define } from "../../rules/data/losslessJson.js"
import { ATTRIBUTE, MAX_DEPTH, TEXT, TOO_DEEP } from "./shape.js"

export interface ReadOptions {
  /** Elements that are a list even when there is only one. */
  readonly arrays?: ReadonlyArray<string> | undefined
  /** Reads `soap:Body` as `Body` and drops `xmlns` attributes, as servers choose prefixes freely. Default: `false`. */
  readonly stripPrefixes?: boolean | undefined
}

interface Element {
  readonly name: string
  readonly fields: Record<string, unknown>
  text: string
  hasAttributes: boolean
  hasChildren: boolean
}

const element = (name: string): Element => ({ name, fields: {}, text: "", hasAttributes: false, hasChildren: false })

const valueOf = ({ fields, text, hasAttributes, hasChildren }: Element): unknown => {
  if (!hasAttributes && !hasChildren) return text
  const isContent = hasChildren ? /[^ \t\r\n]/.test(text) : text !== ""
  if (isContent) fields[TEXT] = text
  return fields
}

const addChild = (parent: Element, name: string, value: unknown, isList: boolean): void => {
  parent.hasChildren = true
  const earlier = Object.hasOwn(parent.fields, name) ? parent.fields[name] : undefined
  if (Array.isArray(earlier)) earlier.push(value)
  else define(parent.fields, name, earlier !== undefined ? [earlier, value] : isList ? [value] : value)
}

const refusal = ({ message }: Error): InputError => {
  // Only the message has the place.
  const [, line = "1", column = "0", why = message] = /^(\d+):(\d+): (.*?)\.?$/s.exec(message) ?? []
  const hint = why === "undefined entity" ? " (only XML's own five are read, and a DOCTYPE's are never expanded)" : ""
  return new InputError(`not valid XML at line ${line}, column ${column}: ${why}${hint}`)
}

/** The parser skips a DOCTYPE without acting on it, so it expands nothing and fetches nothing. */
export const readXml = (text: string, { arrays = [], stripPrefixes = false }: ReadOptions): unknown => {
  const document = element("")
  const parents: Array<Element> = []
  let current = document
  const addText = (piece: string): void => void (current.text += piece)

  const parser = new SaxesParser()
  parser.on("error", (error) => {
    throw refusal(error)
  })
  parser.on("text", addText)
  parser.on("cdata", addText)
  parser.on("opentag", ({ name, attributes }) => {
    if (parents.push(current) > MAX_DEPTH) throw new InputError(TOO_DEEP)
    current = element(stripPrefixes ? name.slice(name.indexOf(":") + 1) : name)
    for (const [key, value] of Object.entries(attributes)) {
      if (stripPrefixes && /^xmlns(?::|$)/.test(key)) continue
      current.fields[ATTRIBUTE + key] = value
      current.hasAttributes = true
    }
  })
  parser.on("closetag", () => {
    const closed = current
    current = parents.pop() ?? document
    addChild(current, closed.name, valueOf(closed), current !== document && arrays.includes(closed.name))
  })
  // Templates often leave a blank line before the declaration.
  parser.write(text.replace(/^\s+(?=<\?xml\s)/, "")).close()
  return document.fields
}
