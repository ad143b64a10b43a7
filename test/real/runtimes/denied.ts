// Deno runs this without the permission to connect.
import process from "node:process"
import * as Effect from "effect/Effect"
import { Courier, Http } from "effect-courier"

const error = await Effect.runPromise(Http.get(process.argv[2]!).pipe(Effect.flip, Effect.provide(Courier.layer())))
console.log(JSON.stringify({ reason: error.reason._tag, transient: error.transient, message: error.message }))
