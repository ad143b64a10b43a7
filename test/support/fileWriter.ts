// The other process in tests of stores that share files. It imports single modules, to start quickly.
import * as Effect from "effect/Effect"
import * as FileCookieJar from "../../src/layers/CookieJar/FileCookieJar.js"
import * as FileCache from "../../src/layers/HttpCache/FileCache.js"

const [kind, path] = process.argv.slice(2)

const cache = Effect.gen(function* () {
  const store = yield* FileCache.make({ directory: path })
  for (let round = 0; round < 2000; round++) {
    yield* store.set("key", new Uint8Array(500_000).fill(round), 3_600_000)
    if (round === 0) console.log("writing")
  }
})

const cookies = Effect.gen(function* () {
  const jar = yield* FileCookieJar.make({ path })
  console.log("writing")
  for (let round = 0; round < 30; round++) {
    yield* jar.store(new URL("https://shop.example.com/"), [`theirs${round}=1`])
    yield* Effect.sleep(10)
  }
})

await Effect.runPromise(Effect.scoped(kind === "cache" ? cache : cookies))
