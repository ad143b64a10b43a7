import { Effect, Layer } from "effect"
import { Http, MemoryCache, type Options } from "effect-courier"
import { type MockRequest, MockTransport, Reply, type ReplyOptions } from "effect-courier/testing"
import { mocked } from "./mock.js"

/** Answers with the number of the request, so that a test can tell which response it was given. */
export const counting = (headers: ReplyOptions["headers"], more: ReplyOptions = {}) => {
  let count = 0
  return () => Reply.text(String(++count), { headers, ...more })
}

export const FRESH = { "cache-control": "max-age=60" }

/** A client with a cache, on a mock that answers every request with `answer`. */
export const cached = (
  answer: Reply | ((request: MockRequest) => Reply) | ReadonlyArray<Reply>,
  options: Parameters<typeof mocked>[1] = {},
  services: Layer.Layer<never, unknown> = MemoryCache.layer()
) => mocked({ "/{+any}": answer }, { retry: false, ...options }, services)

/** The cache result and the body, as in `"hit 1"`. */
export const seen = (options?: Options, url = "/a") =>
  Effect.flatMap(Http.get(url, options), (response) => Effect.map(response.text, (text) => `${response.cache} ${text}`))

export const requestCount = Effect.map(MockTransport.requests, ({ length }) => length)
