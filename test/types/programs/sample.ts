import { Config, type ConfigError, Effect, Layer, Schedule, Schema } from "effect"
import type { CircuitOpen, HttpError, TimeoutError } from "effect-courier"
import { Bearer, Courier, Http, HttpLive, TokenBucket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { pin } from "./pin.js"

export const User = Schema.Struct({ id: Schema.Number, login: Schema.String })
export type User = typeof User.Type

export const user = Http.get("https://api.example.com/users/{id}", { path: { id: 1 }, schema: User })
export const main = user.pipe(Effect.provide(HttpLive))

export class NoSuchUser extends Schema.TaggedError<NoSuchUser>()("NoSuchUser", { message: Schema.String }) {}

const origin = "https://api.github.com"
export const GitHubHttp = Courier.layer({
  baseUrl: origin,
  timeout: { total: "10 seconds", attempt: "3 seconds" },
  retry: Schedule.exponential("100 millis").pipe(Schedule.jittered, Schedule.intersect(Schedule.recurs(3))),
  hedge: Schedule.fromDelay("200 millis")
}).pipe(
  Layer.provide([
    TokenBucket.layer({ limit: 10, per: "1 second" }),
    Bearer.layer({ origin, token: Config.redacted("GITHUB_TOKEN") })
  ])
)

export class GitHub extends Effect.Service<GitHub>()("GitHub", {
  dependencies: [GitHubHttp],
  effect: Effect.map(Http, (http) => ({
    user: (login: string) => http.get("/users/{login}", { path: { login }, schema: User, errors: { 404: NoSuchUser } })
  }))
}) {}

export const GitHubTest = GitHub.Default.pipe(
  Layer.provideMerge(
    MockTransport.layer({ "GET /users/{login}": [Reply.status(503), Reply.json({ id: 1, login: "a" })] })
  )
)

type Failures = HttpError | TimeoutError | CircuitOpen
pin(user).is<Effect.Effect<User, Failures, Http>>(true)
pin(main).is<Effect.Effect<User, Failures>>(true)
pin(GitHubHttp).is<Layer.Layer<Http, ConfigError.ConfigError>>(true)
pin(GitHubTest).is<Layer.Layer<GitHub | MockTransport, ConfigError.ConfigError>>(true)
pin((github: GitHub) => github.user("a")).is<(github: GitHub) => Effect.Effect<User, NoSuchUser | Failures>>(true)
