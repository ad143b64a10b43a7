import * as Data from "effect/Data"
import { formatPath } from "../../rules/data/json.js"
import { oneLine } from "../../rules/data/text.js"
import type { CallFields } from "../../schemas/errors.js"

/** One member of a response's `errors`, with secrets masked. */
export interface Issue<Detail = never> {
  readonly message: string
  /** The field that failed. Empty if the request as a whole did. */
  readonly path: ReadonlyArray<string | number>
  readonly locations: ReadonlyArray<{ readonly line: number; readonly column: number }>
  readonly extensions: Readonly<Record<string, unknown>>
  /** `extensions` as `errorSchema` decodes them, if they match it. */
  readonly detail: Detail | undefined
}

interface Fields<Detail> extends CallFields {
  readonly status: number
  readonly errors: readonly [Issue<Detail>, ...Array<Issue<Detail>>]
}

/** The server responded with GraphQL `errors`. */
export class GraphQLError<A = unknown, Detail = never> extends Data.TaggedError("GraphQLError")<Fields<Detail>> {
  // Private, so that logging the error shows none of it.
  readonly #data: A | undefined

  constructor(fields: Fields<Detail>, data?: A) {
    super(fields)
    this.#data = data
  }

  /** The partial data, if there is any and it matches the schema. */
  get data(): A | undefined {
    return this.#data
  }

  /** One line, with the call and the first of `errors`. */
  override get message(): string {
    const [{ message, path }, ...more] = this.errors
    const place = path.length === 0 ? "" : ` at ${oneLine(formatPath(path), 120)}`
    const rest = more.length === 0 ? "" : ` (and ${String(more.length)} more)`
    return `${this.method} ${this.url} failed${place}: ${oneLine(message, 200)}${rest}`
  }
}
