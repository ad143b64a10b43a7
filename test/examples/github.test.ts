import { describe, expect, it } from "@effect/vitest"
import { ConfigProvider, Effect, Layer, Logger } from "effect"
import { Cassette } from "effect-courier/testing"
import { BadCredentials, GitHub, NotFound, ValidationFailed } from "../../examples/github/GitHub.js"
import { STAND_IN_TOKEN, standIn } from "../../examples/github/standIn.js"
import { fixture } from "../support/files.js"

const isRecording = process.env.RECORD === "1"
const TOKEN = isRecording ? STAND_IN_TOKEN : "any-other-token"

const github = (cassette: string, settings = {}) =>
  Effect.gen(function* () {
    const url = isRecording ? yield* standIn : "https://github.test"
    const config = ConfigProvider.fromJson({ GITHUB_API_URL: url, GITHUB_TOKEN: TOKEN, ...settings })
    const path = fixture(`github/${cassette}.har`)
    const tape = Cassette.layer({ path, mode: isRecording ? "record" : "replay", match: { origin: false } })
    const context = yield* Layer.build(Layer.provide(GitHub.Default, tape)).pipe(Effect.withConfigProvider(config))
    return yield* Effect.provide(GitHub, context)
  })

describe("the GitHub example", () => {
  it.scoped("reads a user, and repositories from every page", () =>
    Effect.gen(function* () {
      const api = yield* github("reading")
      expect(yield* api.user("example")).toMatchObject({ id: 1, createdAt: new Date("2020-01-25T18:44:36Z") })
      expect((yield* api.repositories("example")).map(({ stars }) => stars)).toEqual([30, 20, 10])
      expect(yield* Effect.flip(api.user("nobody"))).toBeInstanceOf(NotFound)
    })
  )

  it.scoped("creates a repository once", () =>
    Effect.gen(function* () {
      const api = yield* github("creating")
      expect((yield* api.createRepository("delta")).fullName).toBe("example/delta")
      const error = yield* Effect.flip(api.createRepository("delta"))
      expect(error).toBeInstanceOf(ValidationFailed)
      expect(error).toMatchObject({ errors: [{ field: "name", code: "already_exists" }] })
    })
  )

  it.scoped("reports a wrong token", () =>
    Effect.gen(function* () {
      const api = yield* github("refused", { GITHUB_TOKEN: "a-wrong-token" })
      expect(yield* Effect.flip(api.viewer)).toBeInstanceOf(BadCredentials)
    })
  )

  it.scoped("dumps a call without its token", () =>
    Effect.gen(function* () {
      const lines: Array<string> = []
      const logger = Logger.map(Logger.jsonLogger, (line) => void lines.push(line))
      const api = yield* github("viewer", { GITHUB_DEBUG: "true" })
      yield* Effect.provide(api.viewer, Logger.replace(Logger.defaultLogger, logger))
      expect(lines.join()).toMatch(/authorization.*REDACTED.*created_at/s)
      expect(lines.join()).not.toContain(TOKEN)
    })
  )
})
