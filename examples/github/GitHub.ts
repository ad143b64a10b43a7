import { Config, Effect, Layer, Option, Schema } from "effect"
import { Bearer, Courier, Http, type HttpResponse, RequestLog } from "effect-courier"

const snakeCase = <A, I>(key: string, schema: Schema.Schema<A, I>) =>
  Schema.propertySignature(schema).pipe(Schema.fromKey(key))

export class User extends Schema.Class<User>("User")({
  id: Schema.Number,
  login: Schema.String,
  name: Schema.NullOr(Schema.String),
  createdAt: snakeCase("created_at", Schema.Date)
}) {}

export class Repository extends Schema.Class<Repository>("Repository")({
  id: Schema.Number,
  fullName: snakeCase("full_name", Schema.String),
  stars: snakeCase("stargazers_count", Schema.Number)
}) {}

export class BadCredentials extends Schema.TaggedError<BadCredentials>()("BadCredentials", {
  message: Schema.String
}) {}

export class NotFound extends Schema.TaggedError<NotFound>()("NotFound", { message: Schema.String }) {}

export class ValidationFailed extends Schema.TaggedError<ValidationFailed>()("ValidationFailed", {
  message: Schema.String,
  errors: Schema.Array(Schema.Struct({ field: Schema.optional(Schema.String), code: Schema.String }))
}) {}

const settings = Config.all({
  baseUrl: Config.url("GITHUB_API_URL").pipe(Config.withDefault(new URL("https://api.github.com"))),
  token: Config.option(Config.redacted("GITHUB_TOKEN")),
  debug: Config.boolean("GITHUB_DEBUG").pipe(Config.withDefault(false))
})

const GitHubHttp = Layer.unwrapEffect(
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

export class GitHub extends Effect.Service<GitHub>()("GitHub", {
  dependencies: [GitHubHttp],
  effect: Effect.map(Http, (client) => {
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
}) {}
