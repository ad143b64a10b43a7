import * as cheerio from "cheerio"
import * as Effect from "effect/Effect"
import { adapter } from "parse5-htmlparser2-tree-adapter"
import { failureIn } from "../protocols/failures.js"
import { InputError, messageOf } from "../rules/InputError.js"
import type { HttpError } from "../schemas/errors.js"
import type { HttpResponse } from "../schemas/HttpResponse.js"
import * as read from "../schemas/settings/read.js"
import { decodeHtml } from "./charset.js"

/** Deeper pages take the parser quadratic time, and overflow the stack in cheerio's `text` and `html`. */
const MAX_DEPTH = 1000

/** How a page's bytes become text. */
export interface Options {
  /** Outranks the header and `meta`, for a page that states the wrong one. Default: sniffed. */
  readonly charset?: string | undefined
}

const readOptions = read.fields({ charset: read.text })

/** The page's source, decoded as a browser would. */
export const text = (response: HttpResponse, options: Options = {}): Effect.Effect<string, HttpError> =>
  Effect.try({
    try: () => decodeHtml(response.bytes, response.headers["content-type"], readOptions(options, "options").charset),
    catch: (thrown) => failureIn(response, { _tag: "InvalidRequest", description: messageOf(thrown) })
  })

const boundedAdapter = (): typeof adapter => {
  let depth = 0
  return {
    ...adapter,
    onItemPush() {
      if (++depth > MAX_DEPTH) throw new InputError(`HTML is nested more than ${String(MAX_DEPTH)} deep`)
    },
    onItemPop() {
      depth--
    }
  }
}

const resolve = (reference: string, base?: string): URL | undefined =>
  URL.canParse(reference, base) ? new URL(reference, base) : undefined

const parse = (source: string, url: string): cheerio.CheerioAPI => {
  const page = cheerio.load(source, { treeAdapter: boundedAdapter(), scriptingEnabled: false })
  const base = resolve(page("base[href]").attr("href") ?? "", url) ?? resolve(url)
  const root = page.root().get(0)
  return root && base ? cheerio.load(root, { baseURI: base.href, scriptingEnabled: false }) : page
}

/** Parses the page for CSS selection. `prop("href")` and `prop("src")` give absolute URLs. No script runs. */
export const load = (response: HttpResponse, options?: Options): Effect.Effect<cheerio.CheerioAPI, HttpError> =>
  Effect.flatMap(text(response, options), (source) =>
    Effect.try({
      try: () => parse(source, response.url),
      catch: (thrown) => failureIn(response, { _tag: "Decode", path: [], description: messageOf(thrown), excerpt: "" })
    })
  )

const absoluteHref = (link: ReturnType<cheerio.CheerioAPI>): URL | undefined => {
  try {
    return resolve(link.prop("href") ?? "")
  } catch {
    return undefined
  }
}

/** Where the page's links lead: absolute HTTP URLs without fragments, each once, in order. Broken ones are left out. */
export const links = (page: cheerio.CheerioAPI, selector = "a[href]"): ReadonlyArray<string> => {
  const found = new Set<string>()
  for (const element of page(selector)) {
    const url = absoluteHref(page(element))
    if (url?.protocol !== "http:" && url?.protocol !== "https:") continue
    url.hash = ""
    found.add(url.href)
  }
  return [...found]
}
