import { type Effect, Schema } from "effect"
import { Http, MemoryCache, Sse } from "effect-courier"
import { createClient, type PromiseResponse } from "effect-courier/promise"
import { z } from "zod"
import { pin } from "./pin.js"

export const api = createClient({ baseUrl: "https://api.example.com" }, MemoryCache.layer())
export const tenant = api.with({ tags: { tenant: "a" } })
declare const signal: AbortSignal | undefined
declare const response: PromiseResponse
declare const needsMore: Effect.Effect<void, never, Http | "more">

pin(api.get("/", { signal })).is<Promise<PromiseResponse>>(true)
pin(api.get("/{id}", { path: { id: 1 }, schema: Schema.NumberFromString })).is<Promise<number>>(true)
pin(tenant.request("PURGE", "/", { schema: z.string(), signal })).is<Promise<string>>(true)
pin(api.post("/", { schema: Schema.String, response: true }).then(({ value }) => value)).is<Promise<string>>(true)
pin(response.decode(Schema.Boolean)).is<Promise<boolean>>(true)
pin(api.run(Http.get("/", { schema: Schema.String }))).is<Promise<string>>(true)
pin(api.stream("GET", "/").then(({ body }) => body)).is<Promise<AsyncIterable<Uint8Array>>>(true)
for await (const { data } of api.iterate(Sse.stream("GET", "/", { schema: Schema.Number }))) pin(data).is<number>(true)

// @ts-expect-error The template needs a path.
void api.get("/{id}")
// @ts-expect-error There is no such option.
void api.get("/", { timeot: 1 })
// @ts-expect-error Nothing would provide the other service.
void api.run(needsMore)
// @ts-expect-error Only the client that was created can close.
void tenant.close

export const whole = api.get("/", { schema: Schema.String, response: true })
export const streamed = api.stream("GET", "/")
