import { InputError } from "../InputError.js"

/** Schemas decode by recursion, so deeper documents would overflow the stack. */
export const MAX_JSON_DEPTH = 1000

/** After any other character, a quote in valid JSON ends a string. */
const mayOpenString = (before: number): boolean =>
  !(before > 0x20) || before === 0x2c || before === 0x3a || before === 0x5b || before === 0x5c || before === 0x7b

/**
 * Looks at the brackets alone, which takes a third of the time of following each string. It may err only towards `true`:
 * every opening bracket counts, and a closing one only if the quote before it has surely ended a string.
 */
const mayBeTooDeep = (text: string): boolean => {
  const next = (char: string, after: number): number => text.indexOf(char, after + 1) >>> 0
  let [array, object, arrayEnd, objectEnd] = [next("[", -1), next("{", -1), next("]", -1), next("}", -1)]
  let [depth, closedAt, isOutside] = [0, -1, true]
  for (let at; (at = Math.min(array, object, arrayEnd, objectEnd)) < text.length;) {
    if (at === array || at === object) {
      if (++depth > MAX_JSON_DEPTH) return true
      if (at === array) array = next("[", at)
      else object = next("{", at)
      continue
    }
    let quote = at - 1
    while (quote > closedAt && text.charCodeAt(quote) !== 0x22) quote--
    if (quote > closedAt) isOutside = !mayOpenString(text.charCodeAt(quote - 1))
    if (isOutside) depth--
    closedAt = at
    if (at === arrayEnd) arrayEnd = next("]", at)
    else objectEnd = next("}", at)
  }
  return false
}

export const endOfString = (text: string, opening: number): number => {
  for (let quote = text.indexOf('"', opening + 1); quote !== -1; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0
    while (text.charCodeAt(quote - 1 - backslashes) === 0x5c) backslashes++
    if (backslashes % 2 === 0) return quote
  }
  return text.length
}

export const isNestedTooDeep = (text: string): boolean => {
  if (text.length <= MAX_JSON_DEPTH || !mayBeTooDeep(text)) return false
  let depth = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === 0x22) at = endOfString(text, at)
    else if (code === 0x5d || code === 0x7d) depth--
    else if ((code === 0x5b || code === 0x7b) && ++depth > MAX_JSON_DEPTH) return true
  }
  return false
}

/** For the usual slips, where the engine gives no position. */
const likelyCause = (text: string, complaint: string): string => {
  const token = /^Unexpected token '(.)'/.exec(complaint)?.[1]
  if (token === "`") return ": it has a Markdown fence"
  if (token === "/" && /\/[/*]/.test(text)) return ": it has a comment"
  return (token === "N" && text.includes("NaN")) || (token === "I" && text.includes("Infinity"))
    ? ": it has NaN or Infinity"
    : ""
}

const notJson = (message: string): InputError => new InputError(message, { cause: new SyntaxError(message) })

/** Throws an `InputError` that, unlike the engine's own, quotes none of the text. */
export const parseJson = (text: string, reviver?: (key: string, value: unknown) => unknown): unknown => {
  if (isNestedTooDeep(text)) throw new InputError(`JSON is nested more than ${String(MAX_JSON_DEPTH)} deep`)
  try {
    return JSON.parse(text, reviver)
  } catch (error) {
    if (text.trim() === "") throw notJson("expected JSON, but the body is empty")
    const { message } = error as Error
    // Only the message has the position.
    const position = /at position (\d+)/.exec(message)?.[1]
    throw notJson(`not valid JSON${position === undefined ? likelyCause(text, message) : ` at position ${position}`}`)
  }
}

/** A path into a document as JavaScript would write it: `users[0].id`. */
export const formatPath = (path: ReadonlyArray<string | number>): string =>
  path.map((key, index) => (typeof key === "number" ? `[${String(key)}]` : index === 0 ? key : `.${key}`)).join("")
