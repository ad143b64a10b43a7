import { join } from "node:path"
import { Effect, Layer } from "effect"
import { expect, it } from "vitest"
import { VECTORS } from "../support/edition.js"
import { serviceLoader, using } from "./support/generatedClient.js"
import { describeWith, type Program } from "./support/program.js"
import { describeVectors } from "./support/vectors.js"

const serviceFor = serviceLoader()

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
