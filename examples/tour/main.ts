// What `npm start` runs: the default client against an API that misbehaves.
import { Array, Console, Duration, Effect, Schedule, Schema } from "effect"
import { type CallError, Http, type HttpEvent, HttpLive } from "effect-courier"
import { flakyApi } from "./flakyApi.js"

const User = Schema.Struct({ id: Schema.Number, login: Schema.String, joined: Schema.DateFromString })
const Visit = Schema.Struct({ visit: Schema.Number })

const heading = (text: string) => Console.log(`\n${text}`)

const showBreaker = (event: HttpEvent) => {
  if (event._tag === "BreakerChange") console.log(`  breaker  ${event.from} -> ${event.to}: ${event.key}`)
}

const showEvent = (event: HttpEvent) => {
  if (event._tag === "Retry") {
    const delay = Math.round(Duration.toMillis(event.delay))
    console.log(`  retry    attempt ${event.attempt} in ${delay} ms, after: ${event.error.message}`)
  }
  if (event._tag === "Hedge") console.log(`  hedge    no answer yet, so attempt ${event.attempt} starts alongside`)
  showBreaker(event)
}

const show = <A>(call: Effect.Effect<A, CallError>) => Effect.flatMap(call, (value) => Console.log("  ok      ", value))

const showFailure = <A>(call: Effect.Effect<A, CallError>) =>
  Effect.flatMap(Effect.flip(call), (error) => Console.log(`  failed   ${error._tag}: ${error.message}`))

/** Counts the calls that succeed. One failure does not stop the rest. */
const countSuccesses = <A>(total: number, call: (id: number) => Effect.Effect<A, CallError>, concurrency: number) =>
  Effect.forEach(Array.range(1, total), (id) => Effect.isSuccess(call(id)), { concurrency }).pipe(
    Effect.map((outcomes) => outcomes.filter(Boolean).length)
  )

const tour = Effect.gen(function* () {
  const baseUrl = yield* flakyApi
  const api = (yield* Http).with({ baseUrl, onEvent: showEvent })
  yield* Console.log(`A deliberately flaky API is listening on ${baseUrl}`)

  yield* heading("1. A Schema decodes the response: `joined` arrives as a Date")
  yield* show(api.get("/users/{id}", { path: { id: 1 }, schema: User }))

  yield* heading("2. Two 503s are retried, with no options set")
  yield* show(api.get("/flaky", { schema: Visit }))

  yield* heading("3. The first attempt stalls, and a hedge wins")
  yield* show(api.get("/stalls-once", { schema: Visit, hedge: Schedule.spaced("200 millis") }))

  yield* heading("4. A server that never answers meets the deadline")
  yield* showFailure(api.get("/stalls", { timeout: "300 millis" }))

  yield* heading("5. An outage opens the breaker, and a probe closes it again")
  const orders = api.get("/orders", { schema: Visit, retry: false, breaker: { key: "orders" } })
  yield* api.post("/outage/start")
  yield* showFailure(orders)
  yield* Console.log("  ...      the same call, until the breaker refuses it")
  yield* showFailure(Effect.retry(orders, { until: (error) => error._tag === "CircuitOpen", times: 50 }))
  yield* api.post("/outage/end")
  yield* Console.log("  ...      the API recovers")
  yield* show(Effect.retry(orders, { schedule: Schedule.spaced("100 millis"), times: 50 }))

  yield* heading("6. A response that does not fit the Schema names its bad field")
  yield* showFailure(api.get("/users/{id}", { path: { id: 2 }, schema: User }))

  yield* heading("7. The API restarts during a batch: calls wait for the breaker's probe, and none is lost")
  const quiet = (yield* Http).with({ baseUrl, onEvent: showBreaker })
  const item = (id: number) => quiet.get("/items/{id}", { path: { id } })
  const items = yield* countSuccesses(200, item, 10)
  yield* Console.log(`  ok       ${items} of 200 items`)

  yield* heading("8. A broken route gets a breaker of its own, and its neighbour carries on")
  // A report is optional, so it does not wait for a probe.
  const report = (id: number) => quiet.get("/reports/{id}", { path: { id }, breaker: { wait: false } })
  const team = (id: number) => quiet.get("/teams/{id}", { path: { id } })
  const page = (id: number) => Effect.tap(team(id), () => Effect.ignore(report(id)))
  const teams = yield* countSuccesses(20, page, 1)
  yield* showFailure(report(21))
  yield* Console.log(`  ok       ${teams} of 20 teams, each fetched beside a failing report`)
})

// The API runs on this machine, out of reach of any HTTP_PROXY.
process.env.no_proxy = "127.0.0.1"

await Effect.runPromise(tour.pipe(Effect.provide(HttpLive), Effect.scoped))
