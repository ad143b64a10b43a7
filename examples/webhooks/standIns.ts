import { randomBytes } from "node:crypto"
import { once } from "node:events"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import { text } from "node:stream/consumers"
import { Effect, Redacted } from "effect"
import { Webhook } from "standardwebhooks"
import type { Customer } from "./webhooks.js"

const serve = (listener: RequestListener) =>
  Effect.gen(function* () {
    const server = createServer(listener)
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
      () => Effect.sync(() => server.close().closeAllConnections())
    )
    return (server.address() as AddressInfo).port
  })

const customerAt = (port: number, id: string): Customer => ({
  id,
  url: `http://127.0.0.1:${String(port)}/${id}`,
  secret: Redacted.make(`whsec_${randomBytes(24).toString("base64")}`)
})

/** Customers on loopback who check each signature. `flaky` fails twice, and `intruder` names an internal service. */
export const standIns = Effect.gen(function* () {
  const received = new Map<string, Set<string>>()
  const seen = { failures: 0, internalRequests: 0 }

  const statusFor = (id: string, body: string, headers: Record<string, string>): number => {
    const customer = customers.find((each) => each.id === id)
    if (customer === undefined) return 404
    new Webhook(Redacted.value(customer.secret)).verify(body, headers)
    if (id === "flaky" && seen.failures++ < 2) return 503
    received.set(id, (received.get(id) ?? new Set<string>()).add(headers["webhook-id"] ?? ""))
    return 204
  }
  const port = yield* serve((request, response) => {
    void text(request)
      .then((body) => statusFor(request.url?.slice(1) ?? "", body, request.headers as Record<string, string>))
      .catch(() => 401)
      .then((status) => response.writeHead(status).end())
  })
  const internalPort = yield* serve((_, response) => response.end(String(++seen.internalRequests)))

  const customers: ReadonlyArray<Customer> = ["acme", "globex", "flaky"].map((id) => customerAt(port, id))
  const countFor = ({ id }: Customer): number => received.get(id)?.size ?? 0
  return { port, customers, intruder: customerAt(internalPort, "intruder"), countFor, seen }
})
