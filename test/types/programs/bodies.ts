// The parameter type that names a second body means the same as `CallOptions`, also to code that reads it.
import { Context, type Effect, Stream } from "effect"
import type { BodyOptions, CallError, CallOptions, Client, HttpResponse } from "effect-courier"
import { pin } from "./pin.js"

class Source extends Context.Tag("Source")<Source, Uint8Array>() {}
type Parameter = NonNullable<Parameters<typeof http.post<"/">>[1]>
declare const http: Client
declare const given: Parameter
declare const options: CallOptions<Source>
declare const body: BodyOptions

pin(http.post("/", options)).is<Effect.Effect<HttpResponse, CallError, Source>>(true)
pin(http.post("/", { body: Stream.fromEffect(Source) })).is<Effect.Effect<HttpResponse, CallError, Source>>(true)
pin(http.post("/", { ...body, timeout: 1 })).is<Effect.Effect<HttpResponse, CallError>>(true)
http.post("/", { ...given, timeout: 1 })
http.post("/", { json: 1, form: undefined })

given satisfies CallOptions
given.form?.toString()
if (given.form !== undefined) [given.json, given.body, given.multipart] satisfies Array<undefined>
if (typeof given.body === "string") given.body.trim()

export const spy: Client["post"] = (url, ...rest) => {
  console.log(rest[0]?.json, rest[0]?.form, rest[0]?.headers)
  return http.post(url, ...rest)
}
