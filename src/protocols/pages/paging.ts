import * as Option from "effect/Option"
import { exactUrl } from "../../rules/url/ExactUrl.js"
import { InputError, kindOf } from "../../rules/InputError.js"
import { nextLink } from "../../rules/http/link.js"
import { escapeHighBytes } from "../../rules/http/redirect.js"
import { isHttp, originOf } from "../../rules/url/url.js"
import type { DecodedResponse } from "../../schemas/HttpResponse.js"
import * as read from "../../options/read.js"
import type { Cursor } from "./cursor.js"

type Maybe<A> = A | Option.Option<A> | null | undefined

interface Parameter {
  /** Default: the value of `by`. */
  readonly param?: string | undefined
  /** Where the parameter goes. Default: `"query"`. */
  readonly in?: "query" | "json" | undefined
}

interface Ending<A> {
  /** Stops paginating when it returns `false`. */
  readonly hasMore?: ((page: A, response: DecodedResponse<A>) => boolean) | undefined
}

/** How to get from a page to the next. Pagination stops when there is no next value, or it is an empty string. */
export type Next<A> =
  | ((page: A, response: DecodedResponse<A>) => Maybe<string | URL | Cursor>)
  | (Parameter &
      Ending<A> & {
        readonly by: "cursor"
        readonly cursor: (page: A, response: DecodedResponse<A>) => Maybe<string | number>
      })
  | (Parameter &
      Ending<A> & {
        readonly by: "page" | "offset"
        /** The first page number or offset. Default: page 1, offset 0. */ readonly first?: number | undefined
      })

export interface Visit {
  readonly response: DecodedResponse<unknown>
  /** The URL that was asked for, before redirects. */
  readonly asked: URL
  readonly json: unknown
  readonly items: () => ReadonlyArray<unknown>
}

export interface Paging {
  /** Throws an `InputError` if the page leads nowhere that can be called. */
  readonly next: (visit: Visit) => Cursor | undefined
  /** The client counts, so a server that ignores the parameter would go on for ever. */
  readonly isCounted: boolean
}

const present = (value: unknown): unknown => {
  const inner = Option.isOption(value) ? Option.getOrUndefined(value) : value
  return inner === "" ? undefined : (inner ?? undefined)
}

const readCursor: read.Reader<Cursor> = (value, name) => {
  const cursor = read.fields({ url: read.text, query: read.record, json: read.record })(value, name)
  if (Object.keys(cursor).length !== 1) throw new InputError(`"${name}" must have one of url, query and json`)
  return cursor as Cursor
}

export const readStart: read.Reader<Cursor> = (value, name) => {
  const cursor = readCursor(value, name)
  if ("url" in cursor && !URL.canParse(cursor.url)) throw new InputError(`option "${name}.url" must be an absolute URL`)
  return cursor
}

const linkTo = (target: string, from: string): Cursor => {
  if (!URL.canParse(target, from)) throw new InputError("the next link is not a valid URL")
  const url = exactUrl(target, from)
  if (!isHttp(url) && originOf(url) !== originOf(new URL(from)))
    throw new InputError("the next link is not an HTTP URL")
  url.username = url.password = url.hash = ""
  return { url: url.href }
}

const byHeader = ({ response }: Visit): Cursor | undefined => {
  const target = nextLink(response.headers.link ?? "")
  return target ? linkTo(escapeHighBytes(target), response.url) : undefined
}

type Reading = (page: unknown, response: DecodedResponse<unknown>) => unknown

const byFunction = (choose: Reading, { response }: Visit): Cursor | undefined => {
  const chosen = present(choose(response.value, response))
  if (chosen === undefined) return undefined
  if (typeof chosen === "string" || chosen instanceof URL) return linkTo(String(chosen), response.url)
  const cursor = readCursor(chosen, "next()")
  return "url" in cursor ? linkTo(cursor.url, response.url) : cursor
}

const readParameter = read.fields({
  by: read.oneOf("cursor", "page", "offset"),
  param: read.text,
  in: read.oneOf("query", "json"),
  first: read.count(0),
  cursor: read.callback<Reading>(),
  hasMore: read.callback<Reading>()
})

export const readPaging = (value: unknown): Paging => {
  if (value === undefined) return { next: byHeader, isCounted: false }
  if (typeof value === "function") return { next: (visit) => byFunction(value as Reading, visit), isCounted: false }
  const options = readParameter(value, "next")
  const by = read.required(options.by, "next.by")
  const { param = by, in: place = "query", first = by === "page" ? 1 : 0, hasMore } = options
  const cursor = by === "cursor" ? read.required(options.cursor, "next.cursor") : undefined

  const following = ({ response, asked, json, items }: Visit): string | number | undefined => {
    if (cursor) {
      const token = present(cursor(response.value, response))
      if (token === undefined || typeof token === "string" || typeof token === "number") return token
      throw new InputError(`the page's cursor is ${kindOf(token)}, not a string or a number`)
    }
    // With `hasMore`, a page may be empty and not the last, as when a server filters after it has counted.
    const count = by === "page" && hasMore ? 1 : items().length
    if (count === 0) return undefined
    const sent = place === "query" ? asked.searchParams.get(param) : read.isRecord(json) ? json[param] : undefined
    const current = Number(sent ?? first)
    if (!Number.isSafeInteger(current)) throw new InputError(`the parameter "${param}" is not a whole number`)
    return current + (by === "page" ? 1 : count)
  }
  return {
    isCounted: cursor === undefined,
    next: (visit) => {
      const position = hasMore && !hasMore(visit.response.value, visit.response) ? undefined : following(visit)
      if (position === undefined) return undefined
      return place === "query" ? { query: { [param]: position } } : { json: { [param]: position } }
    }
  }
}
