// A nightly sync, from a shop that it starts on loopback. Run it with `npm run example:sync`.
// The export has 5 MB, or as many as you say: `npm run example:sync -- 1000`.
import { fork } from "node:child_process"
import { once } from "node:events"
import { Console, Effect, Schema } from "effect"
import { Courier, Http } from "effect-courier"
import { exportOrders, importOrders, type Save } from "./sync.js"

const megabytes = process.argv[2] ?? "5"
if (!/^[1-9]\d*$/.test(megabytes)) throw new Error("the export's size must be a whole number of megabytes")

const count = Schema.Number
const Seen = Schema.Struct({ exports: count, polls: count, downloads: count, customers: count, batches: count })

const program = Effect.gen(function* () {
  const { file, orders } = yield* exportOrders
  yield* Console.log(`The export is ready, with ${String(orders)} orders in ${megabytes} MB`)

  const [startedAt, before] = [performance.now(), process.memoryUsage.rss()]
  let [saved, peak] = [0, before]
  // In place of a database, it checks that no order is lost, repeated or given the wrong customer.
  const save: Save = (batch, names) =>
    Effect.sync(() => {
      for (const { id, customerId } of batch) {
        const isRight = id === saved++ && names.get(customerId) === `Customer ${String(customerId)}`
        if (!isRight) throw new Error(`order ${String(id)} is wrong`)
      }
      peak = Math.max(peak, process.memoryUsage.rss())
    })
  yield* importOrders(file, save)
  const [seconds, growth] = [(performance.now() - startedAt) / 1000, (peak - before) / 1e6]
  yield* Console.log(`Saved ${String(saved)} of ${String(orders)} orders, each once and with its customer`)
  yield* Console.log(`It took ${seconds.toFixed(1)} s, and memory grew by ${growth.toFixed(0)} MB`)

  const seen = yield* Http.get("/seen", { schema: Seen })
  yield* Console.log("\nWhat the shop saw:")
  yield* Console.log(`  ${String(seen.exports)} export, and ${String(seen.polls)} polls, of which it failed one`)
  yield* Console.log(`  ${String(seen.downloads)} downloads, of which it cut the first`)
  yield* Console.log(
    `  ${String(seen.customers)} customers looked up, through an outage, in ${String(seen.batches)} batches`
  )
})

// The shop runs on this machine, out of reach of any HTTP_PROXY.
process.env.no_proxy = "127.0.0.1"

const shop = fork(new URL("shop.ts", import.meta.url), [megabytes])
try {
  const [port] = (await once(shop, "message")) as [number]
  await Effect.runPromise(Effect.provide(program, Courier.layer({ baseUrl: `http://127.0.0.1:${String(port)}` })))
} finally {
  shop.kill()
}
