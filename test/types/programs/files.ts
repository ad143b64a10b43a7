import { type Effect, Schema, type Stream } from "effect"
import type { CallError, Client, DownloadError, HttpResponse } from "effect-courier"
import { Body, Download, Http, Pages } from "effect-courier"
import { pin } from "./pin.js"

interface Db {
  readonly db: true
}
declare const client: Client<"gone", Db>
declare const rows: Stream.Stream<Uint8Array, Error, Db>
const List = Schema.Array(Schema.Number)
const Wrapped = Schema.Struct({ data: Schema.Array(Schema.String), after: Schema.NullOr(Schema.String) })

pin(Pages.stream("/a", { schema: List })).is<Stream.Stream<Pages.Page<ReadonlyArray<number>>, CallError, Http>>(true)
pin(Pages.items("/{id}", { schema: List, client, path: { id: 1 } })).is<Stream.Stream<number, CallError | "gone", Db>>(
  true
)
pin(
  Pages.items("/a", {
    schema: Wrapped,
    items: (page) => page.data,
    next: { by: "cursor", cursor: (page) => page.after }
  })
).is<Stream.Stream<string, CallError, Http>>(true)
pin(Pages.items("/a", { schema: Wrapped, items: (page) => page.data, next: (page) => page.after })).is<
  Stream.Stream<string, CallError, Http>
>(true)
// @ts-expect-error A page that is no list needs `items`.
Pages.items("/a", { schema: Wrapped })
// @ts-expect-error The template needs `path`.
Pages.stream("/{id}", { schema: List })

pin(Download.toFile("/a", "a")).is<Effect.Effect<Download.Result, CallError | DownloadError, Http>>(true)
pin(Download.toFile("/a", "a", { client })).is<Effect.Effect<Download.Result, CallError | DownloadError | "gone", Db>>(
  true
)
// @ts-expect-error The template needs `path`.
Download.toFile("/{id}", "a")

pin(Http.post("/a", { multipart: { a: 1, b: { c: [1] }, d: Body.file("d"), e: Body.part("e") } })).is<
  Effect.Effect<HttpResponse, CallError, Http>
>(true)
pin(Http.post("/a", { multipart: { a: "", rows } })).is<Effect.Effect<HttpResponse, CallError, Http | Db>>(true)
pin(Http.post("/a", { multipart: { a: Body.part(rows), b: Body.part([1]) } })).is<
  Effect.Effect<HttpResponse, CallError, Http | Db>
>(true)
// @ts-expect-error A call has one body.
Http.post("/a", { multipart: new FormData(), json: 1 })

class Gone extends Schema.TaggedError<Gone>()("Gone", {}) {}
pin(Pages.items("/a", { schema: List, errors: { 410: Gone } })).is<Stream.Stream<number, CallError | Gone, Http>>(true)
pin(Download.toFile("/a", "a", { errors: { 410: Gone } })).is<
  Effect.Effect<Download.Result, CallError | DownloadError | Gone, Http>
>(true)
