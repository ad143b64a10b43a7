import { Data, Effect, Schema, Stream } from "effect"
import { Http, JsonArray, Poll } from "effect-courier"
import { batched, together } from "./batched.js"

const Job = Schema.Struct({ state: Schema.String })
const Export = Schema.Struct({ file: Schema.String, orders: Schema.Number })
const Line = Schema.Struct({ sku: Schema.String, quantity: Schema.Number, cents: Schema.Number })
const Order = Schema.Struct({ id: Schema.Number, customerId: Schema.Number, lines: Schema.Array(Line) })
const Customers = Schema.Array(Schema.Struct({ id: Schema.Number, name: Schema.String }))

/** Stores some orders. `names` has their customers' names, by id. */
export type Save = (
  orders: ReadonlyArray<typeof Order.Type>,
  names: ReadonlyMap<number, string | undefined>
) => Effect.Effect<void>

class ExportFailed extends Data.TaggedError("ExportFailed") {}

/** The POST is a call of its own, so no failure of a poll can start a second export. */
export const exportOrders = Effect.gen(function* () {
  const accepted = yield* Http.post("/exports", { json: { of: "orders" } })
  const last = yield* Poll.until(accepted, {
    schema: Job,
    response: true,
    done: ({ value }) => value.state === "ready",
    failed: ({ value }) => value.state === "failed" && new ExportFailed(),
    deadline: "30 minutes"
  })
  return yield* last.decode(Export)
})

/** Saves each order with its customer's name. The download waits for `save`, and resumes by itself after a break. */
export const importOrders = (file: string, save: Save) =>
  Effect.gen(function* () {
    // This POST only reads. A night's job would rather wait out an outage than fail.
    const patient = yield* Http.with({
      idempotent: true,
      timeout: "5 minutes",
      retry: { attempts: 50, budget: false },
      breaker: { wait: true }
    })
    const nameOf = batched((ids) =>
      Effect.map(
        patient.post("/customers/lookup", { json: { ids }, schema: Customers }),
        (customers) => new Map(customers.map(({ id, name }) => [id, name]))
      )
    )
    // A request costs Effect far more than an order costs to decode, so each customer is asked for once.
    const names = new Map<number, string | undefined>()
    const learn = (id: number) => Effect.map(nameOf(id), (name) => names.set(id, name))

    yield* JsonArray.stream("GET", file, { at: "orders", schema: Order }).pipe(
      Stream.chunks,
      Stream.runForEach((chunk) => {
        const orders = Array.from(chunk)
        const unknown = orders.filter(({ customerId }) => !names.has(customerId))
        if (unknown.length === 0) return save(orders, names)
        return Effect.flatMap(together(unknown.map(({ customerId }) => learn(customerId))), () => save(orders, names))
      })
    )
  })
