import { text } from "node:stream/consumers"
import { expect, it } from "@effect/vitest"
import * as Sentry from "@sentry/node"
import { Effect, Layer, Redacted, Schedule } from "effect"
import { Bearer, Courier, Http } from "effect-courier"
import { SentryTracer } from "effect-courier/sentry"
import { httpServer } from "../support/servers.js"

it.scopedLive.each([
  ["@sentry/core", {}],
  ["the SDK that it is given", { sentry: Sentry }]
] as const)("sends one envelope, with a breadcrumb per attempt, through %s", ([, options]) =>
  Effect.gen(function* () {
    const envelopes: Array<string> = []
    const dsn = yield* httpServer(async (request, response) => {
      envelopes.push(`${request.url}\n${await text(request)}`)
      response.end("{}")
    })
    const api = yield* httpServer(({ headers, url }, response) =>
      response.writeHead(503).end(`${headers.authorization} ${url}`)
    )
    Sentry.init({ dsn: `http://key@127.0.0.1:${dsn.port}/1`, defaultIntegrations: false, sendClientReports: false })
    Sentry.getIsolationScope().clearBreadcrumbs()
    yield* Effect.addFinalizer(() => Effect.promise(() => Sentry.close()))

    const client = Courier.layer({ baseUrl: api.url, retry: Schedule.recurs(1) }).pipe(
      Layer.provide([
        SentryTracer.layer(options),
        Bearer.layer({ origin: api.url, token: Redacted.make("MARK-token") })
      ])
    )
    yield* Effect.flip(Http.get("/users/{id}", { path: { id: 7 }, query: { q: "MARK-query" } })).pipe(
      Effect.provide(client)
    )
    yield* Effect.promise(() => Sentry.flush(15_000))

    const events = envelopes.filter((envelope) => envelope.includes('"type":"event"'))
    expect(events).toEqual([expect.stringMatching(/^\/api\/1\/envelope\//)])
    expect(envelopes.join()).not.toContain("MARK")
    expect(JSON.parse(events[0].split("\n")[3])).toMatchObject({
      exception: { values: [{ type: "HttpError", value: expect.stringContaining("failed after 2 attempts: 503") }] },
      tags: { "error.type": "503", "http.route": "/users/{id}" },
      fingerprint: ["effect-courier", "GET", api.url, "/users/{id}", "503"],
      breadcrumbs: [1, 2].map((attempt) => ({ type: "http", level: "error", data: { attempt, status_code: 503 } }))
    })
  })
)
