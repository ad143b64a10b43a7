import { MAX_BYTES } from "./limits.js"

const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*'`
const PROPERTIES = String.raw`(?:[&!]\S*[ \t]+)*`
/** What stands before a line's value: the indentation, any dashes, a key, and an anchor or a tag. */
const LEAD = new RegExp(
  String.raw`( *)((?:[-?:](?: +|$))*)(${PROPERTIES}(?:(?:${QUOTED})[ \t]*|[^\s"'[{#|>&!](?:(?! #).)*?):(?:[ \t]+|$))?(?:[&!]\S*[ \t]*)*`,
  "my"
)
/** No key is longer, and the rest of a line does not matter. */
const LEAD_LENGTH = 2048

const lineEnd = (text: string, from: number): number => {
  const end = text.indexOf("\n", from)
  return end === -1 ? text.length : end
}

const quoteEnd = (text: string, start: number): number => {
  const quote = text[start]
  for (let at = start + 1; at < text.length; at++) {
    if (quote === '"' ? text[at] === "\\" : text.startsWith("''", at)) at++
    else if (text[at] === quote) return at
  }
  return text.length
}

/** Where the text in quotes or the collection in brackets that begins at `start` ends. */
const flowEnd = (text: string, start: number): number => {
  let [depth, inPlain] = [0, false]
  for (let at = start; at < text.length; at++) {
    const char = text.charAt(at)
    if (!inPlain && (char === '"' || char === "'")) at = quoteEnd(text, at)
    else if (char === "#" && /\s/.test(text.charAt(at - 1))) at = lineEnd(text, at)
    else if ("[]{},".includes(char)) {
      depth += "[{".includes(char) ? 1 : char === "," ? 0 : -1
      inPlain = false
    } else if (char === ":") inPlain &&= /\S/.test(text.charAt(at + 1))
    else inPlain ||= /\S/.test(char)
    if (depth === 0) return at
  }
  return text.length
}

/**
 * YAML wants the later lines of a value in quotes or brackets indented past its key. Go's and Python's parsers do not,
 * so published specs break the rule. Leading space means nothing in such a value, and this adds what is missing.
 */
export const indentFlows = (text: string): string => {
  const parts: Array<string> = []
  let [copied, added, parent, inText] = [0, 0, -1, false]
  for (let at = 0; at < text.length; at = lineEnd(text, at) + 1) {
    const line = text.slice(at, Math.min(lineEnd(text, at), at + LEAD_LENGTH))
    LEAD.lastIndex = 0
    const [lead = "", indent = "", dashes = "", key] = LEAD.exec(line) ?? []
    if (line.trim() === "" || (inText && indent.length > parent)) continue
    if (key !== undefined) parent = indent.length + dashes.length
    else if (dashes !== "") parent = indent.length + dashes.trimEnd().length - 1
    const first = line.charAt(lead.length)
    inText = /[^#"'[{]/.test(first) && !line.startsWith("---")
    if (!/["'[{]/.test(first)) continue
    const end = flowEnd(text, at + lead.length)
    for (at = lineEnd(text, at); at < end; at = lineEnd(text, at + 1)) {
      const missing = parent + 1 - text.slice(at + 1, at + parent + 2).search(/[^ ]|$/)
      if ((added += missing) > MAX_BYTES) return text
      parts.push(text.slice(copied, at + 1), " ".repeat(missing))
      copied = at + 1
    }
  }
  return parts.join("") + text.slice(copied)
}
