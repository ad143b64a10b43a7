import { existsSync, readdirSync } from "node:fs"
import { pathToFileURL } from "node:url"
import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { loadSpec } from "effect-courier/openapi"
import { VECTORS } from "../../support/edition.js"
import { HEAD, loadFiles, refusalOf } from "../../support/specFiles.js"

const YAML = "openapi: 3.1.0\ninfo:\n  title: Café €\n  description: |\n    one\n    two\npaths: {}\n"
const DOCUMENT = { openapi: "3.1.0", info: { title: "Café €", description: "one\ntwo\n" }, paths: {} }
const JSON_TEXT = JSON.stringify(DOCUMENT, null, 2)
const utf16 = (text: string) => Buffer.from(text, "utf16le")
const documentOf = (text: string | Uint8Array) => Effect.map(loadFiles({ spec: text }), (spec) => spec.document)

describe.each([
  ["YAML", YAML],
  ["JSON", JSON_TEXT]
])("%s as people save it", (_, text) => {
  it.effect.each([
    ["with a BOM", `\ufeff${text}`],
    ["with CRLF", text.replaceAll("\n", "\r\n")],
    ["with CR", text.replaceAll("\n", "\r")],
    ["in UTF-16LE", utf16(`\ufeff${text}`)],
    ["in UTF-16BE", utf16(`\ufeff${text}`).swap16()],
    ["in UTF-16 with no BOM", utf16(text)],
    ["in Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")]
  ] as const)("%s", ([, saved]) => Effect.map(documentOf(saved), (document) => expect(document).toEqual(DOCUMENT)))
})

it.effect("takes comments and trailing commas in JSON, and markers around YAML", () =>
  Effect.gen(function* () {
    expect(yield* documentOf(`// ours\n${JSON_TEXT.replace("{}", "{},")}`)).toEqual(DOCUMENT)
    expect(yield* documentOf(`%YAML 1.2\n---\n${YAML}...\n---\n`)).toEqual(DOCUMENT)
  })
)

it.effect("reads unquoted values as their author meant", () =>
  Effect.gen(function* () {
    const document = yield* documentOf(`openapi: 3.0
info: { title: 2024, version: 1.10 }
paths:
  /a:
    get:
      parameters: [{ name: 1, in: query, required: yes, example: { version: 2 } }]
      responses:
        200:
components:
  schemas:
    Code: { enum: [007, 1.10, NO, true, 2020-01-01, null], type: string }
    Maybe: { type: [integer, null], enum: [1], properties: [] }
`)
    expect(document).toEqual({
      openapi: "3.0",
      info: { title: "2024", version: "1.10" },
      paths: {
        "/a": {
          get: {
            parameters: [{ name: "1", in: "query", required: true, example: { version: 2 } }],
            responses: { 200: {} }
          }
        }
      },
      components: {
        schemas: {
          Code: { type: "string", enum: ["007", "1.10", "NO", "true", "2020-01-01", null] },
          Maybe: { type: ["integer", "null"], enum: [1], properties: {} }
        }
      }
    })
  })
)

it.effect("follows anchors and merge keys, where own keys and earlier mappings win", () =>
  Effect.gen(function* () {
    const document = yield* documentOf(`${HEAD}paths: {}
x-a: &a { p: 1, q: 1, r: 1 }
x-b: &b { q: 2, s: 2 }
x-c: { p: 3, <<: [*a, *b], r: 3, t: *b, __proto__: { u: 1 } }`)
    expect(JSON.stringify(document["x-c"])).toBe('{"p":3,"q":1,"r":3,"s":2,"t":{"q":2,"s":2},"__proto__":{"u":1}}')
  })
)

it.effect("reads bounds and flags that were given quotes, but not in an example", () =>
  Effect.gen(function* () {
    const loose = { maximum: "10", nullable: "true" }
    const schemas = { A: { ...loose, example: loose } }
    const { components } = yield* documentOf(JSON.stringify({ openapi: "3.0.3", components: { schemas } }))
    expect(components).toEqual({ schemas: { A: { maximum: 10, nullable: true, example: loose } } })
  })
)

const bomb = (wrap: (aliases: string) => string) =>
  `${HEAD}paths: {}\nx-0: &a0 { k: lol }\n` +
  Array.from({ length: 30 }, (_, n) => `x-${n + 1}: &a${n + 1} ${wrap(Array(9).fill(`*a${n}`).join(", "))}`).join("\n")

it.effect.each([
  ["an empty file", "# nothing\n", "spec: the file is empty"],
  ["a pasted code block", "```yaml\na: 1\n```", "this is a Markdown code block"],
  ["a no-break space", "a: 1\nb:\u00a02\nc: 3", "there is a no-break space at"],
  ["a web page", "<!doctype html>", "spec: this is HTML or XML"],
  ["another document", "name: x\n", "spec:1:1: not an OpenAPI spec"],
  ["a later version", "openapi: 4.0.0\npaths: {}", 'spec:1:1 (#/openapi): version "4.0.0" is not supported'],
  ["a spec cut short", HEAD, 'has no "paths"'],
  ["bad YAML", `${HEAD}paths:\n  a: 1\n b: 2`, "spec:5:2: not valid YAML"],
  ["bad JSON", '{\n  "a": 1\n  "b": 2 }', "spec:3:3: not valid JSON: comma expected"],
  ["JSON cut short", '{ "a": [', "it ends too early"],
  ["a repeated key", `${HEAD}paths:\n  /a: {}\n  /a: {}`, 'spec:5:3: the key "/a" is given twice'],
  ["a repeated key in JSON", '{"a":1,"a":2}', 'spec:1:8: the key "a" is given twice'],
  ["two documents", `${YAML}---\n${YAML}`, "spec:9:1: a second YAML document"],
  ["an unknown tag", `${HEAD}paths: !include p.yaml`, 'spec:3:8: the YAML tag "!include"'],
  ["a missing anchor", `${HEAD}paths: *p`, 'spec:3:8: no anchor is named "p"'],
  ["an alias in its anchor", `${HEAD}paths: &p { a: *p }`, "inside its own anchor"],
  ["a wrong shape", `${HEAD}paths:\n  /a:\n    parameters: 3`, "spec:5:5 (#/paths/~1a/parameters): expected a list"],
  ["an unquoted $ref", `${HEAD}components:\n  schemas:\n    A:\n      $ref: #/B`, "put quotes around"],
  ["damaged UTF-8", Buffer.concat([Buffer.from(YAML), Buffer.from([0xff])]), "spec:8: not valid UTF-8"],
  ["an alias bomb", bomb((aliases) => `[${aliases}]`), "aliases repeat more than 1000000 values"],
  ["a merge bomb", bomb((aliases) => `{ <<: [${aliases}] }`), "aliases repeat more than 1000000 values"],
  ["deep JSON", `{"a":${"[".repeat(100_000)}`, "nested more than 200 levels deep"],
  ["deep YAML", `a: ${"[".repeat(100_000)}`, "nested more than 200 levels deep"]
] as const)("refuses %s", ([, spec, message]) =>
  Effect.map(refusalOf({ spec }), (text) => expect(text).toContain(message))
)

it.effect("refuses a missing file, too many bytes and an unknown option", () =>
  Effect.gen(function* () {
    expect((yield* Effect.flip(loadSpec("no-such.yaml"))).message).toBe("no-such.yaml: there is no such file")
    expect(yield* refusalOf({ spec: YAML }, { maxBytes: 20 })).toContain("larger than the limit of 20 bytes")
    expect(yield* refusalOf({ spec: YAML }, { remote: true } as never)).toContain('unknown option "remote"')
  })
)

const samples = pathToFileURL(`${VECTORS}/openapi/`)
it.effect.skipIf(!existsSync(samples))("loads published specs with all their operations", () =>
  Effect.gen(function* () {
    for (const [name, count] of Object.entries({ petstore: 19, museum: 8, "twilio-verify": 57, "ory-kratos": 60 })) {
      const folder = new URL(`${name}/`, samples)
      const { document } = yield* loadSpec(
        new URL(
          readdirSync(folder).find((file) => file.startsWith("openapi"))!,
          folder
        )
      )
      const keys = Object.values(document.paths!).flatMap((item) => Object.keys(item))
      expect(keys.filter((key) => /^(get|put|post|delete|patch|head)$/.test(key))).toHaveLength(count)
    }
  })
)
