// Bun and Deno run this. It must end by itself, though it leaves a client open with an idle connection.
import process from "node:process"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { Courier, Http } from "effect-courier"
import { checksOf, runChecks } from "./checks.js"
import { socketChecksOf } from "./socketChecks.js"

const places = JSON.parse(process.argv[2]!)
const open = ManagedRuntime.make(Courier.layer({ pool: { idleTimeout: "5 minutes" }, tls: { ca: places.ca } }))
const results = { ...(await runChecks(checksOf(places))), ...(await runChecks(socketChecksOf(places))) }
for (const url of [places.origin, places.secure, places.http2]) await open.runPromise(Http.get(url))
console.log(JSON.stringify(results))
