// Reads a stream of events slowly, and reports how far the process's resident memory rose.
import { strictEqual } from "node:assert"
import { Effect, ManagedRuntime, Schema, Stream } from "effect"
import { HttpLive, Sse } from "effect-courier"

const { url } = JSON.parse(process.argv[2])
const schema = Schema.Struct({ n: Schema.Number, text: Schema.String })
const events = Sse.stream("GET", url, { schema, end: "[DONE]", reconnect: false })
const runtime = ManagedRuntime.make(HttpLive)

await runtime.runPromise(Stream.runHead(events))
process.on("disconnect", () => process.exit())
process.on("message", async () => {
  globalThis.gc()
  const before = process.memoryUsage.rss()
  let [peak, count] = [before, 0]
  const sampler = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 10)
  await runtime.runPromise(
    Stream.runForEach(events, ({ data }) => {
      strictEqual(data.n, count++)
      // One long stall, in which a client without backpressure would buffer the rest, and then many short ones.
      return count === 1 ? Effect.sleep("3 seconds") : count % 1000 === 0 ? Effect.sleep("5 millis") : Effect.void
    })
  )
  clearInterval(sampler)
  process.send({ count, growth: peak - before })
})
process.send({})
