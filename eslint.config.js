import js from "@eslint/js"
import { defineConfig } from "eslint/config"
import tseslint from "typescript-eslint"

/** Each folder of `src` may import only from those before it. docs/5-project/architecture.md says what each holds. */
const LAYERS = [
  ...["rules", "runtime", "decoding", "schemas", "options", "services", "internal", "pipeline"],
  ...["net", "layers", "protocols", "formats", "testing", "openapi", "entries", "cli"]
]

const barrels = {
  regex: "^(effect|@effect/[^/]+)$",
  message: "Import the module, as in effect/Effect: a barrel loads all."
}
const ONLY_IN_RUNTIME = "Effect's internals belong in src/runtime, where Effect 4 has its twins."
const internalModules = {
  regex: "^effect/(SchemaAST|DefaultServices|FiberRefs|RuntimeFlags\\w*|Scheduler|Schedule(Decision|Intervals?))$",
  message: ONLY_IN_RUNTIME
}
const INTERNAL_MEMBERS = [
  "current(Context|DefaultServices|Scheduler|Span|Tracer)|getFiberRefs?|setFiberRef|getRef",
  "withFiberRuntime|getCurrentFiber|unsafe(Poll|InterruptAsFork|Map|CurrentTime\\w+)",
  "(poll|interrupt|map|currentTime\\w+)Unsafe|makeWithState|ast"
].join("|")

const member = (object, name) => `MemberExpression[object.name=/^${object}$/][property.name=/^(${name})$/]`
const NO_INTERNALS = [
  { selector: `MemberExpression[property.name=/^(${INTERNAL_MEMBERS})$/]`, message: ONLY_IN_RUNTIME },
  { selector: `ObjectPattern > Property[key.name=/^(${INTERNAL_MEMBERS})$/]`, message: ONLY_IN_RUNTIME },
  { selector: member("Context", "unsafeMake|makeUnsafe"), message: ONLY_IN_RUNTIME },
  // A Schedule's.
  { selector: 'CallExpression[callee.property.name="step"][arguments.length=3]', message: ONLY_IN_RUNTIME },
  { selector: "StaticBlock", message: "Defining a class should do nothing else." }
]
const forbid = (files, ...syntax) => ({
  files,
  rules: { "no-restricted-syntax": ["error", ...NO_INTERNALS, ...syntax] }
})

const folders = (names, message, more) => ({ regex: `(^|/)\\.\\./(${names.join("|")})/`, message, ...more })

const restrict = (files, ...patterns) => ({
  files: [files].flat().map((each) => `src/${each.includes(".") ? each : `${each}/**`}`),
  rules: {
    "@typescript-eslint/no-restricted-imports": [
      "error",
      { patterns: [barrels, ...(files === "runtime" ? [] : [internalModules]), ...patterns] }
    ]
  }
})

const above = (folder, ...but) =>
  folders(
    LAYERS.slice(LAYERS.indexOf(folder) + 1).filter((name) => !but.includes(name)),
    `${folder}/ must not depend on a later layer.`
  )
const noPipeline = folders(["pipeline"], "Use the public Http, callOf(request) or src/internal, not the pipeline.")
const noNode = { regex: "^node:", message: "Only net/ and later may need Node." }

export default defineConfig(
  { ignores: ["dist", "coverage", "api", "reference", ".effect4", ".cases-*", ".*-adapter-*.mjs"] },
  js.configs.recommended,
  { files: ["**/*.{js,mjs}"], rules: { "no-undef": "off" } },
  { files: ["**/*.ts"], extends: [tseslint.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    // These have their types only in the Effect 4 edition.
    ignores: ["src/v4/**", "src/**/*.v4.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-invalid-void-type": "off",
      // Public interfaces hide the classes behind them, which the pipeline gets back by assertion.
      "@typescript-eslint/no-unsafe-class-instance-assignment": "off"
    }
  },
  { ...forbid(["src/**/*.ts"]), ignores: ["src/v4/**", "src/runtime/**"] },
  forbid(
    ["src/rules/**"],
    { selector: "ImportExpression", message: "rules/ loads nothing." },
    { selector: member("(Date|performance|Math)", "now|random"), message: "Time and chance are arguments in rules/." }
  ),
  forbid(["src/net/**"], {
    selector: "ImportExpression:not([source.value=/^(node:|undici|[.][^.])/])",
    message: "net/ uses no package but undici, and so no Effect."
  }),
  restrict(
    "rules",
    { regex: "^(effect|@effect|node:|undici)", message: "rules/ is pure: no Effect and no I/O." },
    folders(["schemas"], "rules/ may take only types from schemas/.", { allowTypeImports: true }),
    above("rules", "schemas")
  ),
  ...LAYERS.slice(1, LAYERS.indexOf("net")).map((folder) => restrict(folder, above(folder), noNode)),
  // So that only an app that can provide the service has its stage.
  restrict(
    ["HttpCache", "CookieJar", "Discovery", "HttpRateLimiter"].map((tag) => `services/${tag}.ts`),
    above("pipeline"),
    noNode
  ),
  restrict(
    "net",
    { regex: "^(?!\\.|node:|undici(/|$))", message: "net/ uses no package but undici, and so no Effect." },
    folders(
      LAYERS.filter((name) => name !== "rules" && name !== "net"),
      "net/ may import only rules/. Declare what it needs, and adapt it in layers/Transport/node."
    )
  ),
  restrict("layers", above("layers"), noPipeline),
  // These build the pipeline, or are stages of it.
  restrict(["layers/client", "layers/platform", "layers/HttpTracer"], above("layers")),
  ...LAYERS.slice(LAYERS.indexOf("protocols"), -1).map((folder) => restrict(folder, above(folder), noPipeline)),
  restrict("cli", noPipeline)
)
