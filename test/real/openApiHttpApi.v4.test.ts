import { Effect, Layer, Redacted, Schema, Stream } from "effect"
import { Multipart } from "effect/http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema,
  HttpApiSecurity
} from "effect/http-api"
import { expect, it } from "../v4/vitest.js"
import { serviceLoader, using } from "./support/generatedClient.js"
import { serveRoutes } from "./support/routes.js"

const serviceFor = serviceLoader()

class Book extends Schema.Class<Book>("Book")({
  id: Schema.Int,
  title: Schema.NonEmptyString,
  genre: Schema.Literals(["poetry", "prose"]),
  note: Schema.NullOr(Schema.String)
}) {}
class NoBook extends Schema.TaggedError<NoBook>()("NoBook", { id: Schema.Int }, { httpApiStatus: 404 }) {}
class Denied extends Schema.TaggedError<Denied>()("Denied", {}, { httpApiStatus: 401 }) {}
class Auth extends HttpApiMiddleware.Service<Auth>()("Auth", {
  error: Denied,
  security: { bearer: HttpApiSecurity.bearer }
}) {}

const params = { id: Schema.Int }
const api = HttpApi.make("Library").add(
  HttpApiGroup.make("books")
    .add(
      HttpApiEndpoint.get("find", "/books/:id", { params, success: Book, error: NoBook }),
      HttpApiEndpoint.get("search", "/books", {
        query: { word: Schema.Array(Schema.String) },
        headers: { "x-shelf": Schema.String },
        success: Schema.Array(Schema.String)
      }),
      HttpApiEndpoint.post("add", "/books", { payload: Book, success: Book.pipe(HttpApiSchema.status(201)) }),
      HttpApiEndpoint.delete("remove", "/books/:id", { params }),
      HttpApiEndpoint.post("cover", "/covers", {
        payload: Schema.Struct({ file: Multipart.SingleFileSchema }).pipe(HttpApiSchema.asMultipartStream()),
        success: Schema.String.pipe(HttpApiSchema.asText())
      })
    )
    .middleware(Auth)
)
const book = { id: 1, title: "Odes", genre: "poetry", note: null } as const
const Books = HttpApiBuilder.group(api, "books", (handlers) =>
  handlers.handleAll({
    find: ({ params }) => (params.id === 1 ? Effect.succeed(new Book(book)) : Effect.fail(new NoBook(params))),
    search: ({ query, headers }) => Effect.succeed([...query.word, headers["x-shelf"]]),
    add: ({ payload }) => Effect.succeed(payload),
    remove: () => Effect.void,
    cover: ({ payload }) =>
      Stream.mkString(Stream.mapEffect(payload, (part) => Effect.as(part.contentEffect, part.name)))
  })
)
const Guard = Layer.succeed(Auth, {
  bearer: (next, { credential }) => (Redacted.value(credential) === "right" ? next : Effect.fail(new Denied()))
})

it.scopedLive(
  "calls an HttpApi server by the spec that it publishes, and fails with typed errors",
  () =>
    Effect.gen(function* () {
      const { url: origin } = yield* serveRoutes(
        HttpApiBuilder.layer(api, { openapiPath: "/openapi.json" }).pipe(Layer.provide(Books), Layer.provide(Guard))
      )
      const Remote = yield* Effect.promise(() => serviceFor(`${origin}/openapi.json`))
      const call = (use, token = "right") =>
        Effect.catch(Effect.flatMap(Remote, use), Effect.succeed).pipe(
          using(Remote, origin, Remote.credentials.bearer({ origin, token }))
        )

      expect(yield* call((remote) => remote.booksFind({ path: { id: "1" } }))).toEqual(book)
      expect(yield* call((remote) => remote.booksAdd({ json: book }, { response: true }))).toMatchObject({
        status: 201,
        value: book
      })
      expect(
        yield* call((remote) => remote.booksSearch({ query: { word: ["a&b", "é +"] }, headers: { "x-shelf": "top" } }))
      ).toEqual(["a&b", "é +", "top"])
      expect(yield* call((remote) => remote.booksRemove({ path: { id: "1" } }))).toBeUndefined()
      expect(yield* call((remote) => remote.booksCover({ multipart: { file: [new File(["x"], "a.png")] } }))).toBe(
        "a.png"
      )
      expect(yield* call((remote) => remote.booksFind({ path: { id: "2" } }))).toMatchObject({
        _tag: "NotFound",
        body: { _tag: "NoBook", id: 2 }
      })
      expect(yield* call((remote) => remote.booksFind({ path: { id: "1" } }), "wrong")).toMatchObject({
        _tag: "Unauthorized",
        body: { _tag: "Denied" }
      })
    }),
  60_000
)
