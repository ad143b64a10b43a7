// What the two servers share. Each runs in a process of its own, so that its memory and CPU are not counted.
import { once } from "node:events"
import { createServer } from "node:http"
import { createSecureServer } from "node:http2"
import { selfSigned } from "../../lib/certificate.mjs"
import { fillerOf } from "./chance.mjs"

export const answerTo = (nonce, caller = "", sent = "") =>
  JSON.stringify({ nonce, caller, sent, filler: fillerOf(nonce) })

const listen = async (scheme, server) => {
  await once(server.listen({ host: "127.0.0.1", port: 0, backlog: 65_535 }), "listening")
  return `${scheme}://127.0.0.1:${server.address().port}`
}

/** Tells the parent its origins, and then answers each of its messages with `report`. */
export const serve = async (handle, report, http1Ports = 1) => {
  const pem = selfSigned()
  // It never closes a connection by itself, so one that the client forgets stays to be counted.
  const patient = { keepAliveTimeout: 0, headersTimeout: 0, requestTimeout: 0 }
  const http1 = await Promise.all(
    Array.from({ length: http1Ports }, () => listen("http", createServer(patient, handle)))
  )
  const http2 = await listen("https", createSecureServer({ ...pem, maxSessionMemory: 1000 }, handle))
  process.on("disconnect", () => process.exit())
  process.on("message", (message) => process.send(report(message)))
  process.send({ http1, http2, ca: pem.cert })
}
