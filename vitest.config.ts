import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

// With COURIER_BUILT=true they get what bundlers read, whose private names the build has shortened.
const entry = (name: string) => {
  const path = process.env.COURIER_BUILT === "true" ? `dist/entries/${name}.js` : `src/entries/${name}.ts`
  return fileURLToPath(new URL(path, import.meta.url))
}
// These also import the source, whose names differ from those of the build.
const mixed = process.env.COURIER_BUILT === "true" ? ["test/docs/**", "**/netErrors.test.ts"] : []
const typeTests = process.env.COURIER_SKIP_TYPE_TESTS === "true" ? ["test/types/compile.test.ts"] : []
// These are for the Effect 4 edition, where they lose the mark.
const twins = ["**/*.v4.test.ts"]

export default defineConfig({
  // Tests import the package by its name, as users do, and get the source.
  resolve: {
    alias: [
      { find: /^effect-courier$/, replacement: entry("index") },
      { find: /^effect-courier\/(.+)$/, replacement: entry("$1") }
    ]
  },
  test: {
    // Loading Effect anew for each file would take longer than the tests do.
    isolate: false,
    // The machine's own proxy must see none of it. A lower-case name wins, so both are set.
    env: { NO_PROXY: "*", no_proxy: "*" },
    setupFiles: "test/support/setup.ts",
    // These catch a hang. The slowest test that they cover takes 10 s on a busy machine.
    testTimeout: 45_000,
    hookTimeout: 45_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/real/**", ...twins, ...typeTests, ...mixed]
        }
      },
      {
        extends: true,
        test: {
          name: "real",
          include: ["test/real/**/*.test.ts"],
          exclude: twins,
          hookTimeout: 60_000,
          globalSetup: "test/real/support/trust.ts"
        }
      }
    ]
  }
})
