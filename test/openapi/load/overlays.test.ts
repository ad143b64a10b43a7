import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { loadSpec } from "effect-courier/openapi"
import { HEAD, writeSpec } from "../../support/specFiles.js"

const SPEC = `${HEAD}paths:
  /a:
    get: &get
      tags: [x]
      parameters: [{ name: p, in: query }, { name: q, in: header }, { name: r, in: header }, { name: s, in: query }]
  /b:
    get: *get
`

const mended = (overlays: ReadonlyArray<string | object>, spec = SPEC) =>
  Effect.scoped(
    Effect.gen(function* () {
      const files = Object.fromEntries(overlays.map((overlay, at) => [`o${at}.yaml`, overlay]))
      const directory = yield* writeSpec({ "api.yaml": spec, ...files })
      return yield* loadSpec(join(directory, "api.yaml"), {
        overlays: Object.keys(files).map((name) => join(directory, name))
      })
    })
  )
const overlay = (...actions: Array<object>) => ({ overlay: "1.1.0", actions })
const A = "$.paths['/a'].get"

it.effect.each([
  [
    { target: A, update: { tags: ["y"], summary: "S" } },
    { tags: ["x", "y"], summary: "S" }
  ],
  [{ target: `${A}.tags`, update: "y" }, { tags: ["x", "y"] }],
  [{ target: `${A}['tags','tags']`, update: ["y", "z"] }, { tags: ["x", "y", "z"] }],
  [{ target: `${A}.tags[0]`, update: "y" }, { tags: ["y"] }],
  [{ target: `${A}.tags`, copy: `${A}.tags` }, { tags: ["x", "x"] }],
  [{ target: `${A}.parameters[?@.in == 'header']`, remove: true }, { parameters: [{ name: "p" }, { name: "s" }] }]
] as const)("changes what the target matches, and not an alias of it (%#)", ([action, expected]) =>
  Effect.gen(function* () {
    const [before, after] = [(yield* mended([])).document, (yield* mended([overlay(action)])).document]
    expect(after.paths["/a"].get).toMatchObject(expected)
    expect(after.paths["/b"]).toEqual(before.paths["/b"])
  })
)

it.effect("mends a $ref before it is followed, one overlay after another, and knows where each part was written", () =>
  Effect.gen(function* () {
    const broken = `${SPEC}  /c: { $ref: "#/gone" }\n`
    const first = `overlay: 1.0\nactions:\n  - target: $\n    update:\n      gone:\n        put: { tags: a }`
    const second = {
      overlay: "1.0.0",
      actions: [
        { target: "$.gone.put", update: { tags: ["b"] } },
        { target: `${A}.parameters[0]`, remove: true }
      ]
    }
    const { document, placeOf } = yield* mended([first, second], broken)
    expect(document.paths["/c"]).toEqual({ put: { tags: ["b"] } })
    expect(placeOf("#/paths/~1c/put")).toContain("o0.yaml:6:9")
    expect(placeOf("#/paths/~1a/get/parameters/0")).toContain("api.yaml:7:44")
  })
)

it.effect("keeps a key named __proto__ as data", () =>
  Effect.gen(function* () {
    const { document } = yield* mended(["overlay: 1.0.0\nactions: [{ target: $, update: { __proto__: { a: 1 } } }]"])
    expect(Object.keys(document)).toContain("__proto__")
    expect("a" in {}).toBe(false)
  })
)

it.effect.each([
  [SPEC, "o0.yaml:1:1: not an overlay"],
  [{ overlay: "2.0.0" }, 'version "2.0.0" is not supported'],
  [{ overlay: "1.0.0" }, 'needs a list of "actions"'],
  [overlay({ target: "$.paths./a", remove: true }), "['/name']"],
  [overlay({ target: "$[?(process.exit(1))]", remove: true }), "is not JSONPath"],
  [overlay({ target: "$", updates: {} }), 'has no field "updates"'],
  [overlay({ target: "$" }), "needs one of"],
  [overlay({ target: "$", remove: true }), "cannot be removed"],
  [overlay({ target: A, update: 1 }), "the target is an object"],
  [overlay({ target: A, update: { tags: "y" } }), "cannot be merged"],
  [overlay({ target: A, copy: "$.paths.*" }), "matches 2"],
  [overlay(...Array(30).fill({ target: `${A}.tags`, copy: `${A}.tags` })), "overlays add more than"]
] as const)("refuses a wrong overlay (%#)", ([wrong, message]) =>
  Effect.map(Effect.flip(mended([wrong])), (error) => expect(error.message).toContain(message))
)
