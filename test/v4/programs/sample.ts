import { Config, Context, Effect, Layer, Schedule, Schema } from "effect"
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
  timeout: { total: "10 seconds", attempt: { seconds: 3 } },
  retry: Schedule.exponential("100 millis").pipe(Schedule.jittered, Schedule.upTo({ times: 3 })),
  hedge: Schedule.duration("200 millis")
}).pipe(
  Layer.provide([
    TokenBucket.layer({ limit: 10, per: "1 second" }),
    Bearer.layer({ origin, token: Config.Redacted("GITHUB_TOKEN") })
  ])
)

export class GitHub extends Context.Service<GitHub>()("GitHub", {
  make: Effect.map(Http, (http) => ({
    user: (login: string) => http.get("/users/{login}", { path: { login }, schema: User, errors: { 404: NoSuchUser } })
  }))
}) {}

export const GitHubTest = Layer.effect(GitHub, GitHub.make).pipe(
  Layer.provide(GitHubHttp),
  Layer.provideMerge(
    MockTransport.layer({ "GET /users/{login}": [Reply.status(503), Reply.json({ id: 1, login: "a" })] })
  )
)

type Failures = HttpError | TimeoutError | CircuitOpen
pin(user).is<Effect.Effect<User, Failures, Http>>(true)
pin(main).is<Effect.Effect<User, Failures>>(true)
pin(GitHubHttp).is<Layer.Layer<Http, Config.ConfigError>>(true)
pin(GitHubTest).is<Layer.Layer<GitHub | MockTransport, Config.ConfigError>>(true)
pin((github: GitHub["Service"]) => github.user("a")).is<
  (github: GitHub["Service"]) => Effect.Effect<User, NoSuchUser | Failures>
>(true)

// A Schedule's input is the error.
const twice = Schedule.recurs(2)
Http.get("/", { retry: Schedule.while(Schedule.setInputType<Failures>()(twice), ({ input }) => input.sent) })
// @ts-expect-error: its input is not the error
Http.get("/", { retry: Schedule.setInputType<number>()(twice) })
