// Starts calls on a timetable, whatever became of earlier ones, in a process of its own, and records each.
import { once } from "node:events"
import { Effect, Layer, ManagedRuntime } from "effect"
import { Courier, Http, StaticBackends } from "effect-courier"
import { SCENARIO_MS } from "./catalog.mjs"
import { now, sleep } from "./time.mjs"

/** A call that succeeds this long after its timeout has failed. */
const GRACE_MS = 100
const WARM_UP_MS = 1000

process.on("disconnect", () => process.exit(1))

const { options, load, origins, warmUp } = JSON.parse(process.argv[2])

const open = async (backends) => {
  const [origin] = backends
  const discovery = backends.length > 1 ? StaticBackends.layer({ origin, backends }) : Layer.empty
  const runtime = ManagedRuntime.make(Layer.provide(Courier.layer({ baseUrl: origin, ...options }), discovery))
  const http = await runtime.runPromise(Http)
  return {
    succeeds: (path) => runtime.runPromise(Effect.isSuccess(http.get(path))),
    close: () => Promise.race([runtime.dispose(), sleep(200)])
  }
}

const offer = async (client, { perSecond, forMs }, zero, endMs) => {
  const elapsed = () => now() - zero
  const calls = Array.from({ length: (perSecond * forMs) / 1000 }, (_, index) => ({
    path: `/call/${index}`,
    start: (1000 * index) / perSecond,
    end: endMs,
    ok: false
  }))
  const make = async (call) => {
    call.lag = elapsed() - call.start
    // Closing the client interrupts the calls that are left.
    const isOk = await client.succeeds(call.path).catch(() => false)
    call.end = elapsed()
    call.ok = isOk && call.end - call.start <= options.timeout + GRACE_MS
  }

  const pending = []
  for (const call of calls) {
    while (elapsed() < call.start) await sleep(call.start - elapsed())
    pending.push(make(call))
  }
  await Promise.race([Promise.all(pending), sleep(endMs - elapsed())])
  const recorded = structuredClone(calls)
  await client.close()
  return recorded
}

// Another client and another server warm the code up, so the measured client starts knowing nothing.
await offer(await open([warmUp]), { perSecond: 200, forMs: WARM_UP_MS / 2 }, now(), WARM_UP_MS)

const client = await open(origins)
process.send({})
const [{ zero }] = await once(process, "message")
process.send({ calls: await offer(client, load, zero, SCENARIO_MS) })
