import "../../net/loading/requireAtStart.js"
import * as cheerio from "cheerio"
import * as Effect from "effect/Effect"
import { failureIn, tooLarge } from "../../protocols/failures.js"
import { InputError, messageOf } from "../../rules/InputError.js"
import { isHttp } from "../../rules/url/url.js"
import type { HttpError } from "../../schemas/errors.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import * as read from "../../options/read.js"
import { decodeHtml } from "./charset.js"
import { DEFAULT_MAX_BYTES, parseHtml } from "./parse.js"

/** Each link is resolved against it, and may copy it. */
const MAX_BASE_LENGTH = 2048
const HTML_NAMESPACE = "http://www.w3.org/1999/xhtml"

/** How a page is read. */
export interface Options {
  /** Overrides the header and `meta`, for a page that declares the wrong one. Default: sniffed. */
  readonly charset?: string | undefined
  /** The largest page that `load` parses, which can take 100 times its size in memory. Default: 4 MiB. */
  readonly maxBytes?: number | undefined
}

const readOptions = read.fields({ charset: read.text, maxBytes: read.count(1) })

/** The page's source, decoded as a browser would. */
export const text = (response: HttpResponse, options: Options = {}): Effect.Effect<string, HttpError> =>
  Effect.try({
    try: () => decodeHtml(response.bytes, response.headers["content-type"], readOptions(options, "options").charset),
    catch: (thrown) => failureIn(response, { _tag: "InvalidRequest", description: messageOf(thrown) }, false, thrown)
  })

const resolve = (reference: string, base?: string): URL | undefined =>
  URL.canParse(reference, base) ? new URL(reference, base) : undefined

interface Placed {
  readonly parent: Placed | null
  readonly name?: string
}

const isInTemplate = ({ parent }: Placed): boolean =>
  parent !== null && (parent.name === "template" || isInTemplate(parent))

/** As in a browser, a `base` counts only in the document's own HTML, and never with these two schemes. */
const baseOf = (page: cheerio.CheerioAPI, url: string): URL | undefined => {
  const first = [...page("base[href]")].find((each) => each.namespace === HTML_NAMESPACE && !isInTemplate(each))
  const stated = resolve(first?.attribs.href ?? "", url)
  if (stated === undefined || ["data:", "javascript:"].includes(stated.protocol)) return resolve(url)
  if (stated.href.length <= Math.max(MAX_BASE_LENGTH, url.length)) return stated
  throw new InputError(`the page's base URL is over ${String(MAX_BASE_LENGTH)} characters`)
}

const parse = (source: string, url: string, maxBytes: number): cheerio.CheerioAPI => {
  const page = parseHtml(source, maxBytes)
  const base = baseOf(page, url)
  const root = page.root().get(0)
  return root && base ? cheerio.load(root, { baseURI: base.href, scriptingEnabled: false }) : page
}

/** Parses the page for CSS selection. `prop("href")` and `prop("src")` give absolute URLs. No script runs. */
export const load = (response: HttpResponse, options?: Options): Effect.Effect<cheerio.CheerioAPI, HttpError> =>
  Effect.flatMap(text(response, options), (source) => {
    const maxBytes = options?.maxBytes ?? DEFAULT_MAX_BYTES
    if (response.bytes.length > maxBytes) return Effect.fail(tooLarge(response, "the page", "maxBytes", maxBytes))
    return Effect.try({
      try: () => parse(source, response.url, maxBytes),
      catch: (thrown) =>
        failureIn(response, { _tag: "Decode", path: [], description: messageOf(thrown), excerpt: "" }, false, thrown)
    })
  })

// Not `prop("href")`, which throws on a broken link and leaves that of an `area` relative.
const absoluteHref = (link: ReturnType<cheerio.CheerioAPI>): URL | undefined => {
  const href = link.attr("href")
  return href === undefined ? undefined : resolve(href, link.options.baseURI?.toString())
}

/** The page's links, as absolute HTTP URLs without fragments, deduplicated and in order. Invalid ones are skipped. */
export const links = (page: cheerio.CheerioAPI, selector = "a[href]"): ReadonlyArray<string> => {
  const found = new Set<string>()
  for (const element of page(selector)) {
    const url = absoluteHref(page(element))
    if (url === undefined || !isHttp(url)) continue
    url.hash = ""
    found.add(url.href)
  }
  return [...found]
}
