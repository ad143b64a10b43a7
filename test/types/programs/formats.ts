import { decode, encode } from "@msgpack/msgpack"
import { type Effect, Schema } from "effect"
import { Body, type CallError, Courier, type DecodedResponse, Http, type HttpError } from "effect-courier"
import { type HttpResponse, LosslessJson } from "effect-courier"
import { JsonSchema } from "effect-courier/ajv"
import { Html, Referer, UserAgent } from "effect-courier/html"
import { Xml } from "effect-courier/xml"
import { z } from "zod"
import { pin } from "./pin.js"

type Call<A, E = never> = Effect.Effect<A, CallError | E, Http>
declare const response: HttpResponse

const Length = z.string().transform((text) => text.length)
pin(Http.get("/", { schema: Length })).is<Call<number>>(true)
pin(Http.get("/", { schema: Length, response: true })).is<Call<DecodedResponse<number>>>(true)
pin(Http.get("/", { errors: { 404: z.literal("gone") } })).is<Call<HttpResponse, "gone">>(true)
pin(response.decode(Length)).is<Effect.Effect<number, HttpError>>(true)
pin(Http.get("/", { schema: Schema.standardSchemaV1(Schema.NumberFromString) })).is<Call<number>>(true)
pin(Http.get("/", { schema: JsonSchema.make<string>({ type: "string" }) })).is<Call<string>>(true)
pin(Http.get("/", { schema: JsonSchema.make({}) })).is<Call<unknown>>(true)
pin(Http.get("/", { schema: LosslessJson.Integer, codecs: LosslessJson.codecs })).is<Call<bigint>>(true)
pin(Html.text(response)).is<Effect.Effect<string, HttpError>>(true)
pin(Http.get("/", { middleware: [Referer.lastPage(), UserAgent.rotate(["a"])] })).is<Call<HttpResponse>>(true)

export const layer = Courier.layer({ codecs: { "application/msgpack": { decode, encode }, ...Xml.codecs() } })
export const sent = Http.post("/", { body: Body.encode(Schema.String, "a", { contentType: "application/msgpack" }) })
export const page = Html.load(response)
export const decoded = response.decode(Length)

// @ts-expect-error An encoder gives text or bytes.
Http.get("/", { codecs: { "a/b": { encode: () => 1 } } })
// @ts-expect-error A JSON Schema needs JsonSchema.make.
Http.get("/", { schema: { type: "string" } })
