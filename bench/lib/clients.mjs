// Clients that make the cheapest kind of call.
import { inFibers, inPromises, keptAlive, TIMEOUT_MS } from "./lanes.mjs"
import { documents, schemas } from "./payload.mjs"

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
