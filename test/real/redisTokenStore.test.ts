import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger, Schedule, Scope, TestClock } from "effect"
import { Courier, Http, TokenStore } from "effect-courier"
import { OAuth } from "effect-courier/oauth"
import { RedisTokenStore } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { ORIGIN as origin } from "../support/mock.js"
import { pause } from "../support/servers.js"
import { describeWith, start } from "./support/program.js"
import { killRedis, redis, redisCli } from "./support/redis.js"

const app = { origin, tokenEndpoint: "https://auth.test/token", clientId: "app", clientSecret: "secret" }

/** Members have a client and a connection each, as processes do. `presented` lists the grants that they sent. */
const fleet = (url: string, isAnswered = true) => {
  const presented = []
  const routes = {
    "GET /a": ({ headers }) => Reply.text(headers.authorization),
    "POST /token": ({ text }) => {
      const n = presented.push(new URLSearchParams(text).get("refresh_token"))
      const tokens = { access_token: `access-${n}`, refresh_token: `refresh-${n}`, expires_in: 600 }
      return Effect.as(pause(30), isAnswered ? Reply.json(tokens) : Reply.fail())
    }
  }
  const member = (options = {}) =>
    Effect.gen(function* () {
      const store = yield* RedisTokenStore.make({ url, commandTimeout: "5 seconds" })
      const credentials = OAuth.make({ ...app, ...options, store })
      const layer = Courier.layer({ credentials }).pipe(Layer.provide(MockTransport.layer(routes)))
      const http = Context.get(yield* Layer.build(layer), Http)
      return { call: Effect.flatMap(http.get(`${origin}/a`), ({ text }) => text) }
    })
  return { presented, member, routes }
}

describeWith(redis(), "RedisTokenStore", (server) => {
  it.scopedLive("leaves no lock behind when the answer to taking it comes too late", () =>
    Effect.gen(function* () {
      const store = yield* RedisTokenStore.make({ url: server().url, prefix: "late:", lockTimeout: "1 minute" })
      const eventually = Effect.retry({ times: 50, schedule: Schedule.spaced("50 millis") })
      // This also makes the script that releases a lock known to the server.
      expect(yield* eventually(Effect.scoped(store.lock("other")))).toBe(true)
      process.kill(server().pid, "SIGSTOP")
      yield* Effect.ensuring(
        Effect.flip(Effect.scoped(store.lock("ada"))),
        Effect.sync(() => process.kill(server().pid, "SIGCONT"))
      )
      expect(yield* eventually(store.lock("ada"))).toBe(true)
    })
  )

  it.scoped("lets a fleet refresh once, late members included", () =>
    Effect.gen(function* () {
      const { presented, member } = fleet(server().url)
      const join = member({ refreshToken: "refresh-0", identity: "ada" })
      const members = yield* Effect.replicateEffect(join, 3)
      for (const n of [1, 2]) {
        const answers = yield* Effect.forEach(members, ({ call }) => call, { concurrency: 3 })
        expect(answers).toEqual(Array(3).fill(`Bearer access-${n}`))
        yield* TestClock.adjust("10 minutes")
      }
      expect(yield* (yield* join).call).toBe("Bearer access-3")
      expect(presented).toEqual(["refresh-0", "refresh-1", "refresh-2"])
      const key = yield* Effect.promise(() => redisCli(server().port, "KEYS", "*"))
      expect(key).toMatch(/^courier:v1:token:\{[\da-f]{32}\}$/)
      expect(Number(yield* Effect.promise(() => redisCli(server().port, "PTTL", key)))).toBeGreaterThan(0)
    })
  )

  it.scoped("keeps every member from repeating a refresh whose answer was lost", () =>
    Effect.gen(function* () {
      const { presented, member } = fleet(server().url, false)
      const join = member({ refreshToken: "refresh-0", identity: "lost" })
      yield* Effect.flip((yield* join).call)
      expect((yield* Effect.flip((yield* join).call)).message).toContain("a new refresh token is needed")
      expect(presented).toEqual(["refresh-0"])
    })
  )

  it.scoped("shares client credentials through a layer, but not with another secret", () =>
    Effect.gen(function* () {
      const { member, routes } = fleet(server().url)
      const store = RedisTokenStore.layer({ url: server().url, commandTimeout: "5 seconds" })
      const credential = OAuth.layer({ ...app, store: TokenStore }).pipe(Layer.provide(store))
      yield* Effect.provide(
        Http.get(`${origin}/a`),
        Layer.provide(Courier.layer(), [credential, MockTransport.layer(routes)])
      )
      expect(yield* (yield* member()).call).toBe("Bearer access-1")
      expect(yield* (yield* member({ clientSecret: "other" })).call).toBe("Bearer access-2")
    })
  )

  it.scoped("frees the lock of a member that can no longer renew it", () =>
    Effect.gen(function* () {
      const options = { url: server().url, commandTimeout: "5 seconds", lockTimeout: "300 millis" }
      const outer = yield* Effect.scope
      const other = yield* RedisTokenStore.make(options)
      const lock = (store) => Effect.provideService(store.lock("name"), Scope.Scope, outer)
      expect(yield* Effect.scoped(Effect.flatMap(RedisTokenStore.make(options), lock))).toBe(true)
      while (!(yield* other.lock("name"))) yield* pause(20)
    })
  )

  it.scoped("refreshes without Redis only where that is safe", () =>
    Effect.gen(function* () {
      const doomed = yield* Effect.acquireRelease(
        Effect.promise(() => start(redis())),
        ({ stop }) => Effect.promise(stop)
      )
      const { presented, member } = fleet(doomed.url)
      const [service, user] = [yield* member(), yield* member({ refreshToken: "refresh-0", identity: "ada" })]
      yield* user.call
      yield* Effect.promise(() => killRedis(doomed))
      expect(yield* service.call).toBe("Bearer access-2")
      yield* TestClock.adjust("599 seconds")
      expect(yield* user.call).toBe("Bearer access-1")
      yield* TestClock.adjust("5 seconds")
      expect(yield* Effect.flip(user.call)).toMatchObject({ transient: true, reason: { _tag: "Credentials" } })
      expect(presented).toEqual(["refresh-0", null])
    }).pipe(Effect.provide(Logger.remove(Logger.defaultLogger)))
  )
})
