// Runs under a low `ulimit -n`, and prints how its calls went.
import { closeSync, openSync } from "node:fs"
import { Effect, Layer } from "effect"
import { Courier, Http, MemoryCookieJar } from "effect-courier"

const [scenario, url] = process.argv.slice(2)
const text = Effect.flatMap(Http.post(url, { retry: false }), (response) => response.text)
const client = Courier.layer({ dns: { family: 4 } })

const exhaustFor = (ms: number) => {
  const held: Array<number> = []
  try {
    for (;;) held.push(openSync("/dev/null", "r"))
  } catch {
    setTimeout(() => held.forEach((descriptor) => closeSync(descriptor)), ms)
  }
}
const exhaust = Effect.sync(() => exhaustFor(500))

const scenarios = {
  burst: Effect.provide(Effect.replicateEffect(text, 600, { concurrency: "unbounded" }), client),
  "first dial": Effect.provide(Effect.zipRight(exhaust, Effect.all([text])), client),
  lookup: Effect.provide(
    Effect.all([Http.get(url.replace("localhost", "127.0.0.1")), exhaust]).pipe(Effect.zipRight(Effect.all([text]))),
    client
  ),
  "late module": Effect.zipRight(
    exhaust,
    Effect.provide(Effect.all([text]), Layer.provide(client, MemoryCookieJar.layer()))
  )
}
console.log(JSON.stringify(await Effect.runPromise(scenarios[scenario])))
