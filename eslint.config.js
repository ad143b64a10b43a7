import js from "@eslint/js"
import { defineConfig } from "eslint/config"
import tseslint from "typescript-eslint"

/** Each folder of `src` may import only from those before it. */
const LAYERS = ["rules", "schemas", "services", "pipeline", "layers", "protocols", "testing", "openapi", "cli"]

const barrels = {
  regex: "^(effect|@effect/[^/]+)$",
  message: "Import the module, as in effect/Effect: a barrel loads all."
}
const folders = (names, message, more) => ({ regex: `(^|/)\\.\\./(${names.join("|")})/`, message, ...more })

const restrict = (folder, ...patterns) => ({
  files: [`src/${folder}/**`],
  rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns: [barrels, ...patterns] }] }
})

const above = (folder) =>
  folders(LAYERS.slice(LAYERS.indexOf(folder) + 1), `${folder}/ must not depend on a later layer.`)
const noPipeline = folders(["pipeline"], "Build on the public Http, not on the pipeline.")
const noNode = { regex: "^node:", message: "Only layers/ and later may need Node." }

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
      "@typescript-eslint/no-unsafe-class-instance-assignment": "off",
      "@typescript-eslint/no-restricted-imports": ["error", { patterns: [barrels] }]
    }
  },
  restrict(
    "rules",
    { regex: "^(effect|@effect|node:|undici)", message: "rules/ is pure: no Effect and no I/O." },
    folders(["schemas"], "rules/ may take only types from schemas/.", { allowTypeImports: true }),
    above("schemas")
  ),
  ...["schemas", "services", "pipeline"].map((folder) => restrict(folder, above(folder), noNode)),
  restrict("layers", above("layers")),
  restrict("protocols", above("protocols"), noPipeline),
  ...["testing", "openapi", "cli"].map((folder) => restrict(folder, noPipeline))
)
