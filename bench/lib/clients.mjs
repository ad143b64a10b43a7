// Each client opens to `run(calls)`, which makes that many calls, `concurrency` at a time, and gives the last value.
import { documents, schemas } from "./payload.mjs"

const TIMEOUT_MS = 30_000

const shares = (calls, concurrency) =>
  Array.from({ length: concurrency }, (_, lane) => Math.floor((calls + lane) / concurrency)).filter(Boolean)

const inPromises =
  ({ concurrency }, call) =>
  async (calls) => {
    const lane = async (count) => {
      let value
      while (count-- > 0) value = await call()
      return value
    }
    return (await Promise.all(shares(calls, concurrency).map(lane)))[0]
  }

/** Effect's own spans, under an installed Tracer. Exporting them would cost the same per span with any client. */
const tracing = async () => {
  const { Effect, Layer, Tracer } = await import("effect")
  const own = Effect.runSync(Effect.tracer)
  return Layer.setTracer(Tracer.make({ span: (...args) => own.span(...args), context: (run) => run() }))
}

const inFibers = async ({ concurrency, spans }, layer, makeCall) => {
  const { Effect, Layer, ManagedRuntime } = await import("effect")
  const runtime = ManagedRuntime.make(spans ? Layer.merge(layer, await tracing()) : layer)
  const call = await runtime.runPromise(makeCall)
  const lane = (count) =>
    Effect.gen(function* () {
      let value
      while (count-- > 0) value = yield* call()
      return value
    })
  return async (calls) =>
    (await Promise.all(shares(calls, concurrency).map((count) => runtime.runPromise(lane(count)))))[0]
}

const jsonOf = ({ method }) => (method === "POST" ? documents.small : undefined)

const undiciOptions = (job) => ({
  method: job.method,
  ...(jsonOf(job) && { body: JSON.stringify(jsonOf(job)), headers: { "content-type": "application/json" } })
})

const undiciWithPolicies = (label, limits) => ({
  label,
  async open(job) {
    const { Agent, interceptors, request } = await import("undici")
    const dispatcher = new Agent({ connect: { ca: job.ca }, allowH2: job.isHttp2 }).compose(
      interceptors.redirect({ maxRedirections: 10 }),
      interceptors.retry()
    )
    return inPromises(job, async () =>
      (await request(job.url, { dispatcher, ...limits(), ...undiciOptions(job) })).body.json()
    )
  }
})

/** Node's global agents would close their connections between rounds, which the other clients do not. */
const keptAlive = async () => {
  const [http, https] = await Promise.all([import("node:http"), import("node:https")])
  const options = { keepAlive: true, maxFreeSockets: Infinity }
  return { http: new http.Agent(options), https: new https.Agent(options) }
}

export const clients = {
  courier: {
    label: "effect-courier (defaults, Schema)",
    async open(job) {
      const { Effect, Schema } = await import("effect")
      const { Courier, Http } = await import("effect-courier")
      const schema = schemas(Schema)[job.document]
      const call = (http) => () => http.request(job.method, job.url, { schema, json: jsonOf(job) })
      return inFibers(
        job,
        Courier.layer({ tls: job.ca && { ca: job.ca }, telemetry: job.telemetry }),
        Effect.map(Http, call)
      )
    }
  },

  "courier-api": {
    label: "effect-courier (also a token, a header, a template and a query)",
    async open(job) {
      const { Effect, Layer, Redacted, Schema } = await import("effect")
      const { Bearer, Courier, Http } = await import("effect-courier")
      const schema = schemas(Schema)[job.document]
      const { origin } = new URL(job.url)
      const token = Bearer.layer({ origin, token: Redacted.make("0123456789abcdef0123456789abcdef") })
      const layer = Courier.layer({ baseUrl: origin, headers: { "api-version": "2" } }).pipe(Layer.provide(token))
      const call = (http) => () =>
        http.get("/{name}", { path: { name: job.document }, query: { page: 2, sort: "name" }, schema })
      return inFibers(job, layer, Effect.map(Http, call))
    }
  },

  undici: {
    label: "undici.request (bare)",
    async open(job) {
      const { Agent, request } = await import("undici")
      const dispatcher = new Agent({ connect: { ca: job.ca }, allowH2: job.isHttp2 })
      return inPromises(job, async () => (await request(job.url, { dispatcher, ...undiciOptions(job) })).body.json())
    }
  },

  "undici-policies": undiciWithPolicies("undici (retry, redirect, timeout)", () => ({
    signal: AbortSignal.timeout(TIMEOUT_MS)
  })),

  "undici-silence": undiciWithPolicies("undici (retry, redirect, limits on silence but no deadline)", () => ({
    headersTimeout: TIMEOUT_MS,
    bodyTimeout: TIMEOUT_MS
  })),

  platform: {
    label: "@effect/platform (retry, timeout, Schema)",
    async open(job) {
      const { Effect, Schedule, Schema } = await import("effect")
      const { HttpBody, HttpClient, HttpClientRequest, HttpClientResponse } = await import("@effect/platform")
      const NodeHttpClient = await import("@effect/platform-node/NodeHttpClient")
      const decode = HttpClientResponse.schemaBodyJson(schemas(Schema)[job.document])
      const retry = HttpClient.retryTransient({ times: 2, schedule: Schedule.exponential("100 millis") })
      const call = (base) => {
        const client = base.pipe(HttpClient.filterStatusOk, retry)
        return () => {
          const body = jsonOf(job) && HttpBody.unsafeJson(jsonOf(job))
          const request = HttpClientRequest.make(job.method)(job.url, { body })
          return client.execute(request).pipe(Effect.flatMap(decode), Effect.timeout(TIMEOUT_MS))
        }
      }
      return inFibers(job, NodeHttpClient.layerUndici, Effect.map(HttpClient.HttpClient, call))
    }
  },

  got: {
    label: "got (retry, timeout)",
    async open(job) {
      const { default: got } = await import("got")
      const client = got.extend({
        timeout: { request: TIMEOUT_MS },
        ...(!job.isHttp2 && { agent: await keptAlive() }),
        https: { certificateAuthority: job.ca },
        // Node's server ends got's HTTP/2 session with an error every so often, so those calls are repeated at once.
        ...(job.isHttp2 && {
          http2: true,
          retry: { limit: 5, calculateDelay: ({ attemptCount }) => Number(attemptCount < 5) }
        })
      })
      return inPromises(job, () => client(job.url, { method: job.method, json: jsonOf(job) }).json())
    }
  },

  axios: {
    label: "axios (timeout)",
    async open(job) {
      const { default: axios } = await import("axios")
      const client = axios.create({ timeout: TIMEOUT_MS, proxy: false, httpAgent: (await keptAlive()).http })
      return inPromises(job, async () => (await client({ url: job.url, method: job.method, data: jsonOf(job) })).data)
    }
  },

  ky: {
    label: "ky (retry, timeout)",
    async open(job) {
      const { default: ky } = await import("ky")
      return inPromises(job, () => ky(job.url, { method: job.method, json: jsonOf(job), timeout: TIMEOUT_MS }).json())
    }
  }
}
