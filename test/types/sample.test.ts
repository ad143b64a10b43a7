import { expect, it } from "@effect/vitest"
import { ConfigProvider, Effect, Layer } from "effect"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse } from "../support/mock.js"
import { GitHub, GitHubTest, main, NoSuchUser } from "./programs/sample.js"

const token = Layer.setConfigProvider(ConfigProvider.fromJson({ GITHUB_TOKEN: "ghp_secret" }))

it.effect("the plain call decodes its user", () =>
  Effect.gen(function* () {
    expect(yield* main).toEqual({ id: 1, login: "a" })
  }).pipe(Effect.provide(MockTransport.layer({ "GET /users/1": Reply.json({ id: 1, login: "a" }) })))
)

it.effect("the service retries with its token", () =>
  Effect.gen(function* () {
    expect(yield* elapse((yield* GitHub).user("a"))).toEqual({ id: 1, login: "a" })
    const sent = (yield* MockTransport.requests).map(({ url, headers }) => `${url} ${headers.authorization}`)
    expect(sent).toEqual(Array(2).fill("https://api.github.com/users/a Bearer ghp_secret"))
  }).pipe(Effect.provide(Layer.provide(GitHubTest, token)))
)

it.effect("the service fails with its own error", () =>
  Effect.gen(function* () {
    const gone = MockTransport.layer({ "GET /users/b": Reply.json({ message: "Not Found" }, { status: 404 }) })
    const error = yield* (yield* GitHub).user("b").pipe(Effect.provide(gone), Effect.flip)
    expect(error).toBeInstanceOf(NoSuchUser)
    expect(error.message).toBe("Not Found")
  }).pipe(Effect.provide(Layer.provide(GitHubTest, token)))
)
