import { expect, it } from "@effect/vitest"
import { json } from "node:stream/consumers"
import { Effect, Redacted, Schema, Stream } from "effect"
import { Bearer, Pages } from "effect-courier"
import { httpServer, liveClient } from "../support/servers.js"

const schema = Schema.Array(Schema.Number)
const Wrapped = Schema.Struct({ data: schema, after: Schema.optional(Schema.NullOr(Schema.String)) })
const all = (stream) => Effect.map(Stream.runCollect(stream), (chunk) => [...chunk])

/** `answer` gives a page and, perhaps, its next link. */
const api = (answer: (url: URL, body: unknown) => [unknown, string?], options = {}) =>
  Effect.gen(function* () {
    const seen = []
    const { url } = yield* httpServer((request, response) => {
      seen.push(request)
      void json(request)
        .catch(() => undefined)
        .then((body) => {
          const [page, link] = answer(new URL(request.url, "http://api.test"), body)
          response.writeHead(200, link ? { link: `<${link}>; rel="next"` } : {}).end(JSON.stringify(page))
        })
    })
    return {
      url,
      seen,
      urls: () => seen.map((each) => each.url),
      client: yield* liveClient({ baseUrl: url, ...options })
    }
  })

it.scopedLive("follows a link exactly, lazily, and again from a stored cursor", () =>
  Effect.gen(function* () {
    const link = "/more?b=%7e+x,y&n=9&t={id}"
    const { client, urls, seen } = yield* api(({ pathname }) => (pathname === "/more" ? [[3]] : [[1, 2], link]), {
      query: { key: "k" }
    })
    const options = { client, schema, path: { id: 1 }, query: { n: 2 }, headers: { "x-key": "1" } }
    const [first] = yield* all(Stream.take(Pages.stream("/u/{id}", options), 1))
    expect([first.value, urls()]).toEqual([[1, 2], ["/u/1?key=k&n=2"]])
    expect(yield* all(Pages.items("/u/{id}", { ...options, from: JSON.parse(JSON.stringify(first.next)) }))).toEqual([
      3
    ])
    expect([seen[1].url, seen[1].headers["x-key"]]).toEqual([link, "1"])
    expect(yield* all(Pages.items("/u/{id}", options))).toEqual([1, 2, 3])
  })
)

it.scopedLive("gives another origin no header, query or credential, from a link or a cursor", () =>
  Effect.gen(function* () {
    const other = yield* api(() => [[2]])
    const { url, seen } = yield* api(() => [[1], `${other.url}/2`])
    const client = yield* liveClient({ headers: { "x-client": "hush" }, query: { key: "hush" } })
    const credentials = Bearer.make({ origin: url, token: Redacted.make("hush") })
    const options = { client, schema, credentials, headers: { "x-call": "hush", cookie: "hush" }, query: { q: "hush" } }
    expect(yield* all(Pages.items(url, options))).toEqual([1, 2])
    yield* all(Pages.items(url, { ...options, from: { url: other.url } }))
    expect(seen[0].headers).toMatchObject({ authorization: "Bearer hush", "x-call": "hush", "x-client": "hush" })
    expect(other.seen).toHaveLength(2)
    expect(JSON.stringify(other.seen.map((each) => [each.url, each.headers]))).not.toContain("hush")
  })
)

it.scopedLive("pages by cursor, in the query or the body, and by a link in the body", () =>
  Effect.gen(function* () {
    const { client, urls } = yield* api(({ searchParams }, body) => [
      (body?.after ?? searchParams.get("after")) === "a&b" ? { data: [2], after: null } : { data: [1], after: "a&b" }
    ])
    const options = { client, schema: Wrapped, items: (page) => page.data }
    const next = { by: "cursor", param: "after", cursor: (page) => page.after }
    for (const more of [
      { next, query: { after: "", n: 1 } },
      { next: { ...next, in: "json" }, method: "POST", json: { q: 1 } },
      { next: (page) => page.after && "?after=a%26b" }
    ])
      expect(yield* all(Pages.items("/", { ...options, ...more }))).toEqual([1, 2])
    expect(urls()[1]).toBe("/?n=1&after=a%26b")
  })
)

it.scopedLive("pages by number and offset, from where the call starts", () =>
  Effect.gen(function* () {
    const { client, urls } = yield* api(({ searchParams }) => {
      const start = Number(searchParams.get("offset") ?? 2 * (Number(searchParams.get("page") ?? 1) - 1))
      return [[1, 2, 3, 4, 5].slice(start, start + 2)]
    })
    const items = (url, next) => all(Pages.items(url, { client, schema, next }))
    expect(yield* items("/", { by: "offset" })).toEqual([1, 2, 3, 4, 5])
    expect(yield* items("/?page=2", { by: "page", hasMore: (page) => page.length === 2 })).toEqual([3, 4, 5])
    expect(urls()).toEqual(["/", "/?offset=2", "/?offset=4", "/?offset=5", "/?page=2", "/?page=3"])
    expect(yield* items("/", { by: "page" })).toEqual([1, 2, 3, 4, 5])
  })
)

it.scopedLive("fails on loops and bad input, and gives no item twice", () =>
  Effect.gen(function* () {
    const links = { "/a": "/b", "/b": "/a#x", "/mail": "mailto:a@api.test" }
    const { client } = yield* api(({ pathname }) => [[1], links[pathname]])
    for (const [url, options, count, message] of [
      ["/a", {}, 2, "loop"],
      ["/", { next: { by: "cursor", cursor: () => "same" } }, 2, "loop"],
      ["/", { next: { by: "page" } }, 1, "seems to ignore"],
      ["/mail", {}, 0, "not an HTTP URL"],
      ["/", { items: () => 1 }, 0, "not a list"],
      ["/", { next: { by: "cursor" } }, 0, '"next.cursor" is required'],
      ["/", { from: { url: "x" } }, 0, "absolute"]
    ]) {
      const items = []
      const run = Stream.runForEach(Pages.items(url, { client, schema, ...options }), (item) =>
        Effect.succeed(items.push(item))
      )
      expect((yield* Effect.flip(run)).message).toContain(message)
      expect(items).toHaveLength(count)
    }
  })
)
