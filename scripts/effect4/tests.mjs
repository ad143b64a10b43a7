// The tests are written for Effect 3. On Effect 4 they get test/v4, which has the old names that they use.
import { dirname, relative } from "node:path"

/** `file` is relative to test/. */
export const redirectImports = (file, code) => {
  const shim = (name) => `from "./${relative(dirname(file), `v4/${name}.js`)}"`
  return code
    .replaceAll(".id()", ".id")
    .replace(/from "effect"$/gm, shim("effect"))
    .replaceAll('from "@effect/vitest"', shim("vitest"))
    .replaceAll('from "@effect/platform"', 'from "effect/http"')
}
