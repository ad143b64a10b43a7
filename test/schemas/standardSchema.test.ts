import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { z } from "zod"
import { elapse, mocked } from "../support/mock.js"

const client = mocked({
  "GET /": Reply.json({ users: [{ id: "7" }], password: "hunter2-secret" }),
  "GET /gone": Reply.json({ code: "gone" }, { status: 410 })
})
const users = (id) => z.object({ users: z.array(z.object({ id })) })
const failing = (schema) => Effect.flip(Http.get("/", { schema }))

describe("a Standard Schema", () => {
  it.effect("decodes schema, decode and errors, at once or later", () =>
    Effect.gen(function* () {
      expect(yield* Http.get("/", { schema: users(z.string().transform(Number)) })).toEqual({ users: [{ id: 7 }] })
      const later = users(z.string().transform(async (id) => `#${id}`))
      expect(yield* (yield* Http.get("/")).decode(later)).toEqual({ users: [{ id: "#7" }] })
      const errors = { 410: z.object({ code: z.string() }) }
      expect(yield* Effect.flip(Http.get("/gone", { errors }))).toEqual({ code: "gone" })
    }).pipe(client)
  )

  it.effect("reports the bad field, and no secret", () =>
    Effect.gen(function* () {
      for (const id of [z.number(), z.string().refine(async () => false)]) {
        expect((yield* failing(users(id))).reason).toMatchObject({ _tag: "Decode", path: ["users", 0, "id"] })
      }
      const issues = [{ message: "received hunter2-secret", path: [{ key: "password" }] }]
      const { message } = yield* failing({ "~standard": { version: 1, validate: () => ({ issues }) } })
      expect(message).toContain("password")
      expect(message).not.toContain("hunter2")
    }).pipe(client)
  )

  it.effect("cannot die, or outlast the deadline", () =>
    Effect.gen(function* () {
      const standard = (validate) => ({ "~standard": { version: 1, validate } })
      expect((yield* failing(standard(() => Promise.reject(new Error("boom"))))).message).toContain("threw: boom")
      expect((yield* elapse(failing(standard(() => new Promise(() => {})))))._tag).toBe("TimeoutError")
    }).pipe(client)
  )
})
