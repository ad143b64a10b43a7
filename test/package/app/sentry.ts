// Reports a failed call through whichever @sentry/node the app has, without being handed it.
import assert from "node:assert/strict"
import { text } from "node:stream/consumers"
import * as Sentry from "@sentry/node"
import { Effect, Layer } from "effect"
import { Courier, Http } from "effect-courier"
import { SentryTracer } from "effect-courier/sentry"
import { main, serve } from "./support.js"

const program = Effect.gen(function* () {
  const envelopes: Array<string> = []
  const sentry = yield* serve(async (request, response) => {
    envelopes.push(await text(request))
    response.end("{}")
  })
  const api = yield* serve((_, response) => response.writeHead(404).end())
  Sentry.init({
    dsn: `${sentry.origin.replace("//", "//key@")}/1`,
    defaultIntegrations: false,
    beforeBreadcrumb: (breadcrumb) => ({ ...breadcrumb, message: "seen" })
  })
  Sentry.setTag("tenant", "acme")
  yield* Effect.provide(Effect.flip(Http.get(api.origin)), Layer.provide(Courier.layer(), SentryTracer.layer()))
  yield* Effect.promise(() => Sentry.close(15_000))

  const events = envelopes.filter((envelope) => envelope.includes('"type":"event"'))
  assert.equal(events.length, 1)
  const { exception, tags, breadcrumbs } = JSON.parse(
    events[0].split("\n").find((line) => line.includes('"exception"'))!
  )
  assert.equal(exception.values.at(-1).type, "HttpError")
  assert.deepEqual([tags.tenant, tags["error.type"]], ["acme", "404"])
  assert.deepEqual([breadcrumbs.length, breadcrumbs[0].message, breadcrumbs[0].data.status_code], [1, "seen", 404])
})

main(Effect.scoped(program))
