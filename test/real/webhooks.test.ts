import { randomBytes } from "node:crypto"
import { once } from "node:events"
import { createServer, type RequestListener, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { text } from "node:stream/consumers"
import { Webhook } from "standardwebhooks"
import { expect, it, onTestFinished, vi } from "vitest"
import { startFleet } from "./support/fleet.js"
import { describeWith } from "./support/program.js"
import { redis } from "./support/redis.js"

const events = Array.from({ length: 8 }, (_, n) => ({
  id: `msg_${n}`,
  type: "invoice.paid",
  timestamp: "2026-01-01T00:00:00.000Z",
  data: { n, note: "déjà payé" }
}))

const serve = async (listener: RequestListener) => {
  const server = createServer(listener)
  await once(server.listen(0, "127.0.0.1"), "listening")
  onTestFinished(() => server.close().closeAllConnections())
  return (server.address() as AddressInfo).port
}

const customerAt = (port: number, id: string) => ({
  id,
  url: `http://127.0.0.1:${port}/hooks/${id}`,
  secret: `whsec_${randomBytes(24).toString("base64")}`,
  requests: 0,
  accepted: {},
  unanswered: new Set<ServerResponse>()
})

const record = ({ id, url, secret }) => ({ id, url, secret })
const until = (condition: () => boolean) => vi.waitUntil(condition, { timeout: 30_000, interval: 20 })
const hasAll = ({ accepted }) => Object.keys(accepted).length === events.length

describeWith(redis(), "examples/webhooks", (server) => {
  it("delivers every event across a kill -9, and a customer in trouble holds up no other", async () => {
    let phase: "first sender" | "second sender" | "recovered" = "first sender"
    const forged = []
    const internal = vi.fn((_, response) => response.end())
    const internalPort = await serve(internal)

    // All share one host, as the customers of an automation service do.
    const port = await serve(async (request, response) => {
      const customer = everyone.find(({ url }) => url.endsWith(request.url!))!
      const id = request.headers["webhook-id"] as string
      const body = await text(request).catch(() => undefined)
      if (body === undefined) return
      try {
        new Webhook(customer.secret).verify(body, request.headers as Record<string, string>)
      } catch (error) {
        forged.push(error)
      }
      customer.requests++
      const hold = () => customer.unanswered.add(response.on("close", () => customer.unanswered.delete(response)))
      if (customer === redirecting) response.writeHead(307, { location: intruder.url }).end()
      else if (customer === failing && phase !== "recovered") response.writeHead(500).end()
      else if (customer === hanging && phase !== "recovered") hold()
      else if (customer === throttling && phase === "first sender")
        response.writeHead(429, { "retry-after": "50" }).end()
      else if (id === "msg_3" && phase === "first sender") hold()
      else {
        customer.accepted[id] = { id, ...JSON.parse(body) }
        response.writeHead(200, { "content-encoding": "gzip" }).end("not gzip".repeat(1000))
      }
    })
    const healthy = Array.from({ length: 20 }, (_, n) => customerAt(port, String(n)))
    const troubled = ["101", "102", "103", "104"].map((id) => customerAt(port, id))
    const [failing, hanging, throttling, redirecting] = troubled
    const intruder = customerAt(internalPort, "intruder")
    const everyone = [...healthy, ...troubled, intruder, { ...customerAt(port, "typo"), url: "not a URL" }]

    const fleet = await startFleet(new URL("support/webhookSender.ts", import.meta.url), 2)
    onTestFinished(fleet.stop)
    const [first, second] = fleet.members
    const start = { start: { port, redisPort: server().port }, customers: everyone.map(record) }

    await first.ask(start)
    // The trouble comes first, so that it would be in the way.
    await first.ask({ customers: everyone.filter((each) => !healthy.includes(each)).map(record), events })
    await until(() => troubled.every(({ requests }) => requests > 0))
    await first.ask({ customers: healthy.map(record), events })
    await until(() => healthy.every(({ unanswered }) => unanswered.size === 1))
    expect([hanging.requests, hanging.unanswered.size, throttling.requests]).toEqual([1, 1, 1])

    await first.kill()
    await until(() => everyone.every(({ unanswered }) => unanswered.size === 0))
    for (const { accepted } of healthy) expect(Object.keys(accepted)).toEqual(["msg_0", "msg_1", "msg_2"])

    phase = "second sender"
    const failuresBefore = failing.requests
    await second.ask(start)
    await until(() => healthy.every(hasAll) && hanging.requests > 1 && failing.requests > failuresBefore)
    // The others were all served while one request hung, and not after it had timed out.
    expect([hanging.requests, hanging.unanswered.size]).toEqual([2, 1])

    phase = "recovered"
    for (const response of hanging.unanswered) response.destroy()
    const reachable = [...healthy, failing, hanging, throttling]
    await until(() => reachable.every(hasAll))
    for (const { accepted } of reachable) expect(accepted).toEqual(Object.fromEntries(events.map((e) => [e.id, e])))
    expect(forged).toEqual([])
    expect(internal).not.toHaveBeenCalled()
  })
})
