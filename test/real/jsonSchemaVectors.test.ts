import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Effect, Either, Layer, Schema } from "effect"
import * as courier from "effect-courier"
import { loadSpec } from "effect-courier/openapi"
import { MockTransport, Reply } from "effect-courier/testing"
import { transformSync } from "esbuild"
import { expect, it } from "vitest"
import { VECTORS } from "../support/edition.js"
import { generate, moduleFolder, specOf } from "../support/generated.js"
import { describeVectors } from "./support/vectors.js"

const SUITE = join(VECTORS, "json-schema")
const ONE = "items additionalProperties unevaluatedProperties".split(" ")
const MANY = "allOf anyOf oneOf prefixItems properties patternProperties $defs".split(" ")
const OF_A_TYPE = /[pP]roperties$|[iI]tems$|^(?:required|pattern|content|min|max|exclusive|multipleOf)/

/** The same schema, with no `type` left for the generator to infer. */
const typed = (schema) => {
  if (typeof schema !== "object") return schema
  for (const key of ONE) if (key in schema) typed(schema[key])
  for (const key of MANY) Object.values(schema[key] ?? {}).forEach(typed)
  if (Object.keys(schema).some((key) => OF_A_TYPE.test(key)))
    schema.type ??= ["object", "array", "string", "number", "boolean", "null"]
  return schema
}

/** Importing hundreds of modules through Vite would take a minute. */
const evaluate = (code: string) => {
  const module = { exports: {} }
  const require = (name: string) => (name === "effect" ? effect : courier)
  new Function("module", "require", transformSync(code, { loader: "ts", format: "cjs" }).code)(module, require)
  return module.exports
}

const effect = await import("effect")

const remotes = MockTransport.layer({
  "GET /{+path}": ({ url }) => {
    const file = join(SUITE, "remotes", new URL(url).pathname)
    return existsSync(file) ? Reply.text(readFileSync(file, "utf8")) : Reply.status(404)
  }
})

describeVectors("json-schema", (readJson) => {
  const { folder } = moduleFolder()

  it("refuses nothing valid, and skips no check without a warning", { timeout: 200_000 }, async () => {
    const spec = join(folder, "spec.json")
    const { document } = specOf({ components: { schemas: { Value: { $ref: "./schema.json" } } } })
    writeFileSync(spec, JSON.stringify(document))
    const load = loadSpec(spec, { remoteRefs: true }).pipe(
      Effect.provide(Layer.provide(courier.Courier.layer({ retry: false }), remotes))
    )
    const misses = { notLoaded: [], validRefused: [], acceptedUnwarned: [] }
    let count = 0
    for (const file of readdirSync(join(SUITE, "tests/draft2020-12")).filter((name) => name.endsWith(".json"))) {
      for (const { description, schema, tests } of readJson(`tests/draft2020-12/${file}`)) {
        count += tests.length
        writeFileSync(join(folder, "schema.json"), JSON.stringify(typed(schema)))
        const loaded = await Effect.runPromise(Effect.either(load))
        if (Either.isLeft(loaded)) {
          misses.notLoaded.push(file)
          continue
        }
        const { code, warnings } = generate(loaded.right, { strict: true })
        const decode = Schema.decodeUnknownEither(evaluate(code).Value)
        for (const { data, valid } of tests) {
          if (Either.isRight(decode(data)) === valid) continue
          if (valid) misses.validRefused.push(`${file}: ${description}`)
          else if (warnings.length === 0) misses.acceptedUnwarned.push(file)
        }
      }
    }
    expect(count).toBe(1299)
    expect(misses).toEqual({
      // They refer to the metaschema.
      notLoaded: ["defs.json", "ref.json"],
      validRefused: [expect.stringMatching(/^vocabulary\.json: .*custom metaschema/)],
      // Further fields are dropped and not refused, and several members of a `oneOf` may fit.
      acceptedUnwarned: [
        ...Array(2).fill("additionalProperties.json"),
        ...Array(8).fill("oneOf.json"),
        ...Array(2).fill("ref.json")
      ]
    })
  })
})
