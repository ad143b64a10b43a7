import { mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { generate } from "effect-courier/openapi"
import { afterAll } from "vitest"

export { generate }

export const ROOT = fileURLToPath(new URL("../..", import.meta.url))

export const specOf = (document: object) => ({
  document: { openapi: "3.1.0", info: { title: "Shop", version: "1" }, ...document },
  placeOf: (pointer: string) => pointer
})

/** A temporary folder for a test file's modules, from which `effect` can be imported. */
export const moduleFolder = () => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "effect-courier-gen-")))
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction")
  afterAll(() => rmSync(folder, { recursive: true }))
  let count = 0
  const load = (code: string) => {
    const file = join(folder, `module${count++}.ts`)
    writeFileSync(file, code)
    return import(file)
  }
  return { folder, load }
}
