// A polite crawler, on a site that it starts on loopback. Run it with `npm run example:crawler`.
import { Console, Effect } from "effect"
import { crawl } from "./crawl.js"
import { site } from "./site.js"

const main = Effect.gen(function* () {
  const { origin, visits } = yield* site
  yield* crawl(new URL(origin))
  yield* Console.log("\nWhat the site saw:")
  const start = visits[0]?.at ?? 0
  for (const { path, at } of visits) yield* Console.log(`${(at - start).toFixed(0).padStart(6)} ms  ${path}`)
})

// The site runs on this machine, out of reach of any HTTP_PROXY.
process.env.no_proxy = "127.0.0.1"

await Effect.runPromise(Effect.scoped(main))
