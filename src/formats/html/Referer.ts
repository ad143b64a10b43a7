import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import { refererFor } from "../../rules/http/referer.js"
import { mediaType } from "../../rules/data/text.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import type { Middleware } from "../../schemas/Options.js"

const referred = (request: HttpRequest, page: URL): HttpRequest =>
  HttpRequest.setHeader(request, "referer", refererFor(page, request.url))

/**
 * Sends `page` as the `Referer`, without its query. Another origin gets only the page's origin, and an `http:` URL gets
 * nothing from an `https:` page.
 */
export const from = (page: string | URL): Middleware => {
  if (!URL.canParse(page)) throw new InputError("Referer.from needs an absolute URL")
  const url = new URL(page)
  return (next) => (request) => next(referred(request, url))
}

const isPage = ({ status, headers, url }: HttpResponse): boolean =>
  status >= 200 &&
  status < 300 &&
  ["text/html", "application/xhtml+xml"].includes(mediaType(headers["content-type"])) &&
  URL.canParse(url)

/** Like `from`, with the last HTML page that came through this middleware. A request's own `Referer` is left alone. */
export const lastPage = (): Middleware => {
  let page: URL | undefined
  return (next) => (request) =>
    Effect.map(next(page && request.headers.referer === undefined ? referred(request, page) : request), (response) => {
      if (isPage(response)) page = new URL(response.url)
      return response
    })
}
