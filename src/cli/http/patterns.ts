// curl's patterns in a URL. Only those that can hardly be meant as text count, so `filter[a]=1` and JSON in a query stay.
import * as Either from "effect/Either"
import { type Failure, usageError } from "../frame/exit.js"

export interface Expansion {
  readonly text: string
  /** What each pattern became, for `#1` in a file name. */
  readonly values: ReadonlyArray<string>
}

const MAX_URLS = 10_000
/** An escaped bracket, a range, or a set before the query. */
const PATTERN =
  /(\\[[\]{}]|\[(?:\d+-\d+|[a-z]-[a-z]|[A-Z]-[A-Z])(?::[1-9]\d*)?\]|\{(?<![?#].*)[^{}[\]",]*,[^{}[\]"]*\})/s

const choicesOf = (pattern: string): ReadonlyArray<string> => {
  if (pattern.startsWith("{")) return pattern.slice(1, -1).split(",")
  const [from = "", to = "", step = "1"] = pattern.slice(1, -1).split(/[-:]/)
  const isNumeric = /\d/.test(from)
  const [first, last] = isNumeric ? [Number(from), Number(to)] : [from.charCodeAt(0), to.charCodeAt(0)]
  if (first > last) return [pattern]
  const length = Math.min(MAX_URLS + 1, Math.floor((last - first) / Number(step)) + 1)
  return Array.from({ length }, (_, at) => first + at * Number(step)).map((each) =>
    isNumeric ? String(each).padStart(from.length, "0") : String.fromCharCode(each)
  )
}

/** The URL with its escapes undone, and its patterns left as text. */
export const unexpanded = (typed: string): Expansion => ({ text: typed.replace(/\\([[\]{}])/g, "$1"), values: [] })

export const expand = (typed: string, isOff: boolean): Either.Either<ReadonlyArray<Expansion>, Failure> => {
  if (isOff) return Either.right([{ text: typed, values: [] }])
  let all: ReadonlyArray<Expansion> = [{ text: "", values: [] }]
  for (const [at, piece] of typed.split(PATTERN).entries()) {
    const plain = at % 2 === 0 ? piece : piece.startsWith("\\") ? piece.slice(1) : undefined
    const choices = plain === undefined ? choicesOf(piece) : [plain]
    if (all.length * choices.length > MAX_URLS)
      return Either.left(usageError("a pattern gives more than 10,000 URLs; --globoff sends it as it is"))
    all = all.flatMap(({ text, values }) =>
      choices.map((choice) => ({ text: text + choice, values: plain === undefined ? [...values, choice] : values }))
    )
  }
  return Either.right(all)
}
