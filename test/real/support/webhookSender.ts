import { Effect, Layer, ManagedRuntime, Redacted } from "effect"
import { redisQueues } from "../../../examples/webhooks/queue.js"
import { deliverTo, publish, webhookClient } from "../../../examples/webhooks/webhooks.js"
import { serveFleet } from "./fleet.js"

// Each failed delivery is logged, and the test causes many.
console.log = console.warn = () => {}

let runtime
const revived = (customer) => ({ ...customer, secret: Redacted.make(customer.secret) })

serveFleet(async ({ start, customers, events }) => {
  if (start) {
    const locks = { lockRefreshInterval: 1000, lockExpiration: 2000 }
    const queues = redisQueues({ host: "127.0.0.1", port: start.redisPort }, locks)
    runtime = ManagedRuntime.make(Layer.merge(queues, webhookClient(start.port)))
  }
  for (const customer of customers.map(revived)) {
    if (start) runtime.runFork(deliverTo(customer))
    else await runtime.runPromise(Effect.forEach(events, (event) => publish(customer, event)))
  }
})
