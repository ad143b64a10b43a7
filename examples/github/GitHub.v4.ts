import { Config, Context, Effect, Layer, Option, Schema } from "effect"
import { Bearer, Courier, Http, type HttpResponse, RequestLog } from "effect-courier"

export const User = Schema.Struct({
  id: Schema.Number,
  login: Schema.String,
  name: Schema.NullOr(Schema.String),
  createdAt: Schema.DateFromString
}).pipe(Schema.encodeKeys({ createdAt: "created_at" }))
export type User = typeof User.Type

export const Repository = Schema.Struct({
  id: Schema.Number,
  fullName: Schema.String,
  stars: Schema.Number
}).pipe(Schema.encodeKeys({ fullName: "full_name", stars: "stargazers_count" }))
export type Repository = typeof Repository.Type

export class BadCredentials extends Schema.TaggedError<BadCredentials>()("BadCredentials", {
  message: Schema.String
}) {}

export class NotFound extends Schema.TaggedError<NotFound>()("NotFound", { message: Schema.String }) {}

export class ValidationFailed extends Schema.TaggedError<ValidationFailed>()("ValidationFailed", {
  message: Schema.String,
  errors: Schema.Array(Schema.Struct({ field: Schema.optional(Schema.String), code: Schema.String }))
}) {}

const settings = Config.all({
  baseUrl: Config.URL("GITHUB_API_URL").pipe(Config.withDefault(new URL("https://api.github.com"))),
  token: Config.option(Config.Redacted("GITHUB_TOKEN")),
  debug: Config.Boolean("GITHUB_DEBUG").pipe(Config.withDefault(false))
})

const GitHubHttp = Layer.unwrap(
  Effect.map(settings, ({ baseUrl, token, debug }) =>
    Courier.layer({
      baseUrl: baseUrl.href,
      headers: { accept: "application/vnd.github+json", "x-github-api-version": "2022-11-28" },
      timeout: { total: "20 seconds", attempt: "5 seconds" }
    }).pipe(
      Layer.provide([
        Option.isSome(token) ? Bearer.layer({ origin: baseUrl.origin, token: token.value }) : Layer.empty,
        debug ? RequestLog.layer({ detail: "dump" }) : Layer.empty
      ])
    )
  )
)

const hasNextPage = ({ headers }: HttpResponse) => headers.link?.includes('rel="next"') === true

export class GitHub extends Context.Service<GitHub>()("GitHub", {
  make: Effect.map(Http, (client) => {
    const http = client.with({ errors: { 401: BadCredentials } })
    return {
      /** The owner of the token. */
      viewer: http.get("/user", { name: "GitHub.viewer", schema: User }),

      user: (login: string) =>
        http.get("/users/{login}", { name: "GitHub.user", path: { login }, schema: User, errors: { 404: NotFound } }),

      /** From every page. */
      repositories: (login: string) =>
        Effect.gen(function* () {
          const all: Array<Repository> = []
          for (let page = 1; ; page++) {
            const response = yield* http.get("/users/{login}/repos", {
              path: { login },
              query: { per_page: 100, page },
              schema: Schema.Array(Repository),
              response: true,
              errors: { 404: NotFound }
            })
            all.push(...response.value)
            if (!hasNextPage(response)) return all
          }
        }).pipe(Effect.withSpan("GitHub.repositories")),

      createRepository: (name: string) =>
        http.post("/user/repos", {
          name: "GitHub.createRepository",
          json: { name },
          schema: Repository,
          errors: { 422: ValidationFailed }
        })
    }
  })
}) {
  static readonly Default = Layer.effect(GitHub, GitHub.make).pipe(Layer.provide(GitHubHttp))
}
