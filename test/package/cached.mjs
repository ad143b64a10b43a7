// Usage: node cached.mjs DIRECTORY URL. Prints the response to a GET through a FileCache, on either line.
import { Effect, Layer } from "effect"
import { Courier, FileCache, Http } from "effect-courier"

const [directory, url] = process.argv.slice(2)

const main = Effect.gen(function* () {
  const response = yield* Http.get(url, { headers: { accept: "text/plain" } })
  console.log(JSON.stringify({ cache: response.cache, text: yield* response.text }))
})

await Effect.runPromise(Effect.provide(main, Layer.provide(Courier.layer(), FileCache.layer({ directory }))))
