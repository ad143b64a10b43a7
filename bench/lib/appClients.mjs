// Clients that do what a service does: a token, a template, a query, one middleware, retries, a time limit and models.
// Those on Effect also run under a span.
import { inZod } from "./invoices.mjs"
import { inFibers, inPromises, keptAlive, TIMEOUT_MS } from "./lanes.mjs"

const TOKEN = "0123456789abcdef0123456789abcdef"
const QUERY = { limit: 20 }
const HEADERS = { authorization: `Bearer ${TOKEN}` }

const urlOf = ({ origin, document }) => `${origin}/${encodeURIComponent(document)}`

const courier = (label, makeMiddleware) => ({
  label,
  async open(job) {
    const [effect, { Page }] = [await import("effect"), await import("./edition.mjs")]
    const { Bearer, Courier, Http, HttpRequest } = await import("effect-courier")
    const { Effect, Layer, Redacted } = effect
    const middleware = makeMiddleware(HttpRequest.setHeader("x-tenant", "a"), effect)
    const client = Courier.layer({ baseUrl: job.origin, middleware, tls: job.ca && { ca: job.ca } })
    const layer = Layer.provide(client, Bearer.layer({ origin: job.origin, token: Redacted.make(TOKEN) }))
    const call = (http) => () => http.get("/{name}", { path: { name: job.document }, query: QUERY, schema: Page })
    return inFibers({ ...job, parentSpan: "job" }, layer, Effect.map(Http, call))
  }
})

export const appClients = {
  "app-courier": courier("effect-courier", (change) => (next) => (request) => next(change(request))),

  "app-courier-around": courier(
    "effect-courier, with middleware that also takes the response",
    (change, { Effect }) =>
      (next) =>
      (request) =>
        Effect.gen(function* () {
          return yield* next(change(request))
        })
  ),

  "app-undici": {
    label: "undici with retry, redirect, a timeout and zod",
    async open(job) {
      const { Agent, interceptors, request } = await import("undici")
      const Page = inZod((await import("zod")).z)
      const tenant = (dispatch) => (options, handler) =>
        dispatch({ ...options, headers: { ...options.headers, "x-tenant": "a" } }, handler)
      const dispatcher = new Agent({ connect: { ca: job.ca }, allowH2: job.isHttp2 }).compose(
        interceptors.redirect({ maxRedirections: 10 }),
        interceptors.retry({ maxRetries: 2 }),
        interceptors.responseError(),
        tenant
      )
      return inPromises(job, async () => {
        const options = { dispatcher, headers: HEADERS, query: QUERY, signal: AbortSignal.timeout(TIMEOUT_MS) }
        return Page.parse(await (await request(urlOf(job), options)).body.json())
      })
    }
  },

  "app-effect": {
    label: "Effect's own client",
    async open(job) {
      const [{ Effect, Schedule }, { importOwnClient, Page }] = [await import("effect"), await import("./edition.mjs")]
      const { HttpClient, HttpClientRequest, HttpClientResponse, layerUndici } = await importOwnClient()
      const decode = HttpClientResponse.schemaBodyJson(Page)
      const retry = { times: 2, schedule: Schedule.exponential("100 millis") }
      const call = (base) => {
        const client = base.pipe(
          HttpClient.filterStatusOk,
          HttpClient.mapRequest(HttpClientRequest.bearerToken(TOKEN)),
          HttpClient.mapRequest(HttpClientRequest.setHeader("x-tenant", "a"))
        )
        return () =>
          client
            .get(urlOf(job), { urlParams: QUERY })
            .pipe(Effect.flatMap(decode), Effect.retry(retry), Effect.timeout(TIMEOUT_MS))
      }
      return inFibers({ ...job, parentSpan: "job" }, layerUndici, Effect.map(HttpClient.HttpClient, call))
    }
  },

  "app-got": {
    label: "got with zod",
    async open(job) {
      const [{ default: got }, { z }] = [await import("got"), await import("zod")]
      const Page = inZod(z)
      const hooks = { beforeRequest: [({ headers }) => void (headers["x-tenant"] = "a")] }
      const client = got.extend({ timeout: { request: TIMEOUT_MS }, agent: await keptAlive(), headers: HEADERS, hooks })
      return inPromises(job, async () => Page.parse(await client(urlOf(job), { searchParams: QUERY }).json()))
    }
  }
}
