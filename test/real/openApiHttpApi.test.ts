import { createServer } from "node:http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema,
  HttpApiSecurity,
  HttpServer,
  Multipart
} from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import { Effect, Layer, Redacted, Schema } from "effect"
import { describe, expect, it } from "vitest"
import { serviceLoader, using } from "./support/generatedClient.js"

const serviceFor = serviceLoader()

describe("an HttpApi server, by the spec that it publishes", () => {
  class Book extends Schema.Class<Book>("Book")({
    id: Schema.Int,
    title: Schema.NonEmptyString,
    genre: Schema.Literal("poetry", "prose"),
    note: Schema.NullOr(Schema.String)
  }) {}
  class NoBook extends Schema.TaggedError<NoBook>()(
    "NoBook",
    { id: Schema.Number },
    HttpApiSchema.annotations({ status: 404 })
  ) {}
  class Denied extends Schema.TaggedError<Denied>()("Denied", {}, HttpApiSchema.annotations({ status: 401 })) {}
  class Auth extends HttpApiMiddleware.Tag<Auth>()("Auth", {
    failure: Denied,
    security: { bearer: HttpApiSecurity.bearer }
  }) {}

  const id = HttpApiSchema.param("id", Schema.NumberFromString)
  const api = HttpApi.make("Library").add(
    HttpApiGroup.make("books")
      .add(HttpApiEndpoint.get("find")`/books/${id}`.addSuccess(Book).addError(NoBook))
      .add(
        HttpApiEndpoint.get("search", "/books")
          .setUrlParams(Schema.Struct({ word: Schema.Array(Schema.String) }))
          .setHeaders(Schema.Struct({ "x-shelf": Schema.String }))
          .addSuccess(Schema.Array(Schema.String))
      )
      .add(HttpApiEndpoint.post("add", "/books").setPayload(Book).addSuccess(Book, { status: 201 }))
      .add(HttpApiEndpoint.del("remove")`/books/${id}`)
      .add(
        HttpApiEndpoint.post("cover", "/covers")
          .setPayload(HttpApiSchema.Multipart(Schema.Struct({ file: Multipart.SingleFileSchema })))
          .addSuccess(HttpApiSchema.Text())
      )
      .middleware(Auth)
  )
  const book = { id: 1, title: "Odes", genre: "poetry", note: null } as const
  const Books = HttpApiBuilder.group(api, "books", (handlers) =>
    handlers
      .handle("find", ({ path }) => (path.id === 1 ? Effect.succeed(new Book(book)) : new NoBook(path)))
      .handle("search", ({ urlParams, headers }) => Effect.succeed([...urlParams.word, headers["x-shelf"]]))
      .handle("add", ({ payload }) => Effect.succeed(payload))
      .handle("remove", () => Effect.void)
      .handle("cover", ({ payload }) => Effect.succeed(payload.file.name))
  )
  const Server = HttpApiBuilder.serve().pipe(
    Layer.provide(HttpApiBuilder.middlewareOpenApi()),
    Layer.provide(HttpApiBuilder.api(api).pipe(Layer.provide(Books))),
    Layer.provide(
      Layer.succeed(Auth, { bearer: (token) => (Redacted.value(token) === "right" ? Effect.void : new Denied()) })
    ),
    Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }))
  )

  it("completes calls, and fails with typed errors", { timeout: 60_000 }, () =>
    Effect.gen(function* () {
      const origin = yield* HttpServer.addressFormattedWith(Effect.succeed)
      const Remote = yield* Effect.promise(() => serviceFor(`${origin}/openapi.json`))
      const call = (use, token = "right") =>
        Effect.merge(Effect.flatMap(Remote, use)).pipe(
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
      expect(yield* call((remote) => remote.booksFind({ path: { id: "x" } }))).toMatchObject({
        _tag: "BadRequest",
        body: { _tag: "HttpApiDecodeError" }
      })
      expect(yield* call((remote) => remote.booksFind({ path: { id: "1" } }), "wrong")).toMatchObject({
        _tag: "Unauthorized",
        body: { _tag: "Denied" }
      })
    }).pipe(Effect.provide(Server), Effect.runPromise)
  )
})
