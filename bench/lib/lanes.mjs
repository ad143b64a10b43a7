// Each gives `run(calls)`, which makes that many calls, `concurrency` at a time, and gives the last value.
export const TIMEOUT_MS = 30_000

const shares = (calls, concurrency) =>
  Array.from({ length: concurrency }, (_, lane) => Math.floor((calls + lane) / concurrency)).filter(Boolean)

export const inPromises =
  ({ concurrency }, call) =>
  async (calls) => {
    const lane = async (count) => {
      while (--count > 0) await call()
      return call()
    }
    return (await Promise.all(shares(calls, concurrency).map(lane)))[0]
  }

/** Effect's own spans, under an installed Tracer. Exporting them would cost the same per span with any client. */
const tracing = async () => {
  const { Effect, Layer, Tracer } = await import("effect")
  const own = Effect.runSync(Effect.tracer)
  return Layer.setTracer(Tracer.make({ span: (...args) => own.span(...args), context: (run) => run() }))
}

export const inFibers = async ({ concurrency, spans, parentSpan }, layer, makeCall) => {
  const { Effect, Layer, ManagedRuntime } = await import("effect")
  const runtime = ManagedRuntime.make(spans ? Layer.merge(layer, await tracing()) : layer)
  const call = await runtime.runPromise(makeCall)
  const lane = (count) => {
    const calls = Effect.gen(function* () {
      while (--count > 0) yield* call()
      return yield* call()
    })
    return parentSpan ? Effect.withSpan(calls, parentSpan) : calls
  }
  return async (calls) =>
    (await Promise.all(shares(calls, concurrency).map((count) => runtime.runPromise(lane(count)))))[0]
}

/** Node's global agents would close their connections between rounds, which the other clients do not. */
export const keptAlive = async () => {
  const [http, https] = await Promise.all([import("node:http"), import("node:https")])
  const options = { keepAlive: true, maxFreeSockets: Infinity }
  return { http: new http.Agent(options), https: new https.Agent(options) }
}
