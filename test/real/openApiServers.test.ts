import { createServer } from "node:http"
import { join } from "node:path"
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
import { Courier } from "effect-courier"
import { loadSpec } from "effect-courier/openapi"
import { describe, expect, it } from "vitest"
import { VECTORS } from "../support/edition.js"
import { generate, moduleFolder } from "../support/generated.js"
import { describeWith, type Program } from "./support/program.js"
import { describeVectors } from "./support/vectors.js"

const { load } = moduleFolder()
const serviceFor = async (source: string) =>
  (await load(generate(await Effect.runPromise(loadSpec(source)), { name: "Remote" }).code)).Remote

const using = (Remote, baseUrl: string, credentials: Layer.Layer<never>) =>
  Effect.provide(Remote.layer().pipe(Layer.provide(Courier.layer({ baseUrl })), Layer.provide(credentials)))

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

const MUSEUM = join(VECTORS, "openapi/museum/openapi.yaml")

const prism: Program = {
  command: "prism",
  install: "npm install --global @stoplight/prism-cli@5.14.2",
  prepare: ({ port }) => ({ args: ["mock", "--host=127.0.0.1", `--port=${port}`, "--multiprocess=false", MUSEUM] })
}

describeVectors("openapi", () =>
  describeWith(prism, "Prism, which checks requests by the museum's spec", (server) => {
    it("takes a call of every operation, and its refusals are typed", { timeout: 60_000 }, async () => {
      const Remote = await serviceFor(MUSEUM)
      const { origin } = server()
      const login = Remote.credentials.museumPlaceholderAuth({ origin, username: "a", password: "b" })
      const run = (use, credentials = login) =>
        Effect.merge(Effect.flatMap(Remote, use)).pipe(using(Remote, origin, credentials), Effect.runPromise)
      const uuid = "dad4bce8-f5cb-4078-a211-995864315e39"
      const path = { eventId: uuid }
      const calls = {
        getMuseumHours: [200, { query: { startDate: "2023-02-23", page: 2, limit: 5 } }],
        listSpecialEvents: [200, { query: { endDate: "2023-04-18" } }],
        createSpecialEvent: [
          201,
          { json: { name: "a", location: "b", eventDescription: "c", dates: ["2023-09-05"], price: 1.5 } }
        ],
        getSpecialEvent: [200, { path }],
        updateSpecialEvent: [200, { path, json: { price: 2 } }],
        deleteSpecialEvent: [204, { path }],
        buyMuseumTickets: [201, { json: { ticketType: "general", ticketDate: "2023-09-07", email: "a@example.com" } }],
        getTicketCode: [200, { path: { ticketId: uuid } }]
      }
      expect(Object.keys(calls).sort()).toEqual(Object.keys(Remote.make({})).sort())
      for (const [name, [status, args]] of Object.entries(calls)) {
        const response = await run((remote) => remote[name](args, { response: true }))
        expect([name, response._tag, response.status]).toEqual([name, undefined, status])
      }

      const missing = await run((remote) => remote.getSpecialEvent({ path }, { headers: { prefer: "code=404" } }))
      expect(missing).toMatchObject({ _tag: "NotFound", body: { title: expect.any(String) } })
      // These two show that Prism does check.
      expect((await run((remote) => remote.getMuseumHours({}, { query: { limit: 999 } })))._tag).toBe("BadRequest")
      expect((await run((remote) => remote.getMuseumHours(), Layer.empty)).status).toBe(401)
    })
  })
)
