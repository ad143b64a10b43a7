import { describe, expect, it, vi } from "@effect/vitest"
import { Effect, Logger, Schema } from "effect"
import { Http } from "effect-courier"
import { SentryTracer } from "effect-courier/sentry"
import { Reply } from "effect-courier/testing"
import { elapse, mocked } from "../../support/mock.js"

class Missing extends Schema.TaggedError<Missing>()("Missing", {}) {}

const routes = { "GET /flaky": [Reply.fail(), Reply.status(200)], "GET /missing": Reply.json({}, { status: 404 }) }
const fakeSdk = () => ({ addBreadcrumb: vi.fn(), captureException: vi.fn() })
const logs = <A, E, R>(effect: Effect.Effect<A, E, R>) => {
  const lines: Array<string> = []
  const logger = Logger.make(({ message }) => void lines.push(String(message)))
  return Effect.as(Effect.provide(effect, Logger.replace(Logger.defaultLogger, logger)), lines)
}

describe("SentryTracer", () => {
  it.effect("reports neither a call that recovers nor an error that the caller declared, unless asked", () =>
    Effect.gen(function* () {
      const [sentry, eager] = [fakeSdk(), fakeSdk()]
      const declared = Effect.flip(Http.get("/missing", { errors: { 404: Missing } }))
      yield* Effect.all([elapse(Http.get("/flaky")), declared]).pipe(mocked(routes, {}, SentryTracer.layer({ sentry })))
      expect(sentry.addBreadcrumb.mock.calls.map(([{ level }]) => level)).toEqual(["error", "info", "warning"])
      expect(sentry.captureException).not.toHaveBeenCalled()
      yield* declared.pipe(
        mocked(routes, {}, SentryTracer.layer({ sentry: eager, breadcrumbs: false, capture: () => true }))
      )
      expect(eager.addBreadcrumb).not.toHaveBeenCalled()
      expect(eager.captureException).toHaveBeenCalledExactlyOnceWith(expect.any(Missing), expect.anything())
    })
  )

  it.effect("warns once of an SDK that throws, and lets the call through", () =>
    Effect.gen(function* () {
      const sentry = { ...fakeSdk(), addBreadcrumb: () => expect.fail("broken") }
      const lines = yield* logs(elapse(Http.get("/flaky")).pipe(mocked(routes, {}, SentryTracer.layer({ sentry }))))
      expect(lines).toEqual(["effect-courier: SentryTracer failed: broken"])
    })
  )

  it.scoped("warns when the SDK runs on another version of the core", () =>
    Effect.gen(function* () {
      vi.stubGlobal("__SENTRY__", { version: "11.0.0", "11.0.0": {} })
      yield* Effect.addFinalizer(() => Effect.sync(() => vi.unstubAllGlobals()))
      const lines = yield* logs(elapse(Http.get("/flaky")).pipe(mocked(routes, {}, SentryTracer.layer())))
      expect(lines).toEqual([expect.stringContaining("cannot reach Sentry 11.0.0")])
    })
  )
})
