// Signed webhooks, to customers that it starts on loopback. Run it with `npm run example:webhooks`.
import { randomUUID } from "node:crypto"
import { Console, Effect, Layer } from "effect"
import { MemoryQueues, redisQueues } from "./queue.js"
import { standIns } from "./standIns.js"
import { deliverTo, publish, webhookClient } from "./webhooks.js"

const INVOICES = [1001, 1002, 1003]
const redisPort = process.env.WEBHOOKS_REDIS_PORT
const Queues = redisPort ? redisQueues({ host: "127.0.0.1", port: Number(redisPort) }) : MemoryQueues

const main = Effect.gen(function* () {
  const { port, customers, intruder, countFor, seen } = yield* standIns
  const everyone = [...customers, intruder]
  yield* Console.log(`The queues are in ${redisPort ? "Redis" : "memory"}.`)

  const service = Effect.gen(function* () {
    for (const customer of everyone) yield* Effect.forkScoped(deliverTo(customer))
    for (const invoice of INVOICES) {
      const event = { id: `msg_${randomUUID()}`, type: "invoice.paid", timestamp: new Date(), data: { invoice } }
      for (const customer of everyone) yield* publish(customer, event)
    }
    // A real service would now run until it is stopped.
    while (customers.some((customer) => countFor(customer) < INVOICES.length)) yield* Effect.sleep("50 millis")
  })
  yield* service.pipe(Effect.scoped, Effect.provide(Layer.merge(Queues, webhookClient(port))))

  for (const customer of everyone) yield* Console.log(`${customer.id} verified ${String(countFor(customer))} events`)
  yield* Console.log(`The internal service got ${String(seen.internalRequests)} requests.`)
})

await Effect.runPromise(Effect.scoped(main))
