import { Console, Duration, Effect, Layer } from "effect"
import { Courier, Http, Spacing } from "effect-courier"
import { Html } from "effect-courier/html"
import { parseRobots, type Robots } from "./robots.js"

const AGENT = "harbourbot"
const MOST_PAGES = 100
const LEAST_GAP_SECONDS = 0.1

// Retries, `Retry-After` and the circuit breaker are on by default.
const POLITE = { headers: { "user-agent": `${AGENT}/1.0` }, maxBodyBytes: 2_000_000 }

/** A site with no robots.txt allows everything. One that fails to give it is not crawled. */
const robotsOf = (origin: string) =>
  Effect.gen(function* () {
    const response = yield* Http.get(`${origin}/robots.txt`, { ok: (status) => status < 500 && status !== 429 })
    return parseRobots(response.status === 200 ? yield* response.text : "", AGENT)
  }).pipe(Effect.provide(Courier.layer(POLITE)))

const skip = (error: Error) => Effect.as(Console.log(`failed   ${error.message}`), [])

/** Prints a page's title, and gives its links. A page that fails does not end the crawl. */
const visit = (url: URL, mayVisit: (url: URL) => boolean) =>
  Effect.gen(function* () {
    const response = yield* Http.get(url, { redirects: { allow: mayVisit } })
    if (!response.headers["content-type"]?.includes("html")) return []
    const page = yield* Html.load(response)
    yield* Console.log(`read     ${url.pathname}: ${page("title").text()} (attempts: ${String(response.attempts)})`)
    return Html.links(page, "a[href]:not([rel~=nofollow])")
  }).pipe(Effect.catchTags({ HttpError: skip, TimeoutError: skip }))

const breadthFirst = (start: URL, robots: Robots) =>
  Effect.gen(function* () {
    const mayVisit = (url: URL): boolean => url.origin === start.origin && robots.allows(url)
    // A Set is also the queue: its iterator reaches what is added meanwhile.
    const known = new Set([start.href])
    for (const href of known) {
      const url = new URL(href)
      if (!mayVisit(url)) yield* Console.log(`skipped  ${href}`)
      else for (const link of yield* visit(url, mayVisit)) if (known.size < MOST_PAGES) known.add(link)
    }
  })

/** Reads one site, a page at a time and no faster than its robots.txt asks. */
export const crawl = (start: URL) =>
  Effect.gen(function* () {
    const robots = yield* robotsOf(start.origin)
    const gap = Duration.seconds(Math.max(robots.crawlDelay, LEAST_GAP_SECONDS))
    const client = Courier.layer(POLITE).pipe(Layer.provide(Spacing.layer({ gap })))
    yield* Effect.sleep(gap)
    yield* Effect.provide(breadthFirst(start, robots), client)
  })
