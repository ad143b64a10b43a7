import { readFileSync } from "node:fs"
import { expect, it } from "vitest"

const STATIC_IMPORT = /^(?:import|export) (?!type )(?:[\w\s{},*]+ from )?"([^"]+)"/gm

/** The packages that load with a source file. */
const packagesBehind = (path: string) => {
  const files = new Set([new URL(`../../src/${path}`, import.meta.url).href])
  const packages = new Set<string>()
  for (const file of files) {
    for (const [, name = ""] of readFileSync(new URL(file), "utf8").matchAll(STATIC_IMPORT)) {
      if (name.startsWith(".")) files.add(new URL(name.replace(/\.js$/, ".ts"), file).href)
      else packages.add(name)
    }
  }
  return [...packages]
}

it("loads the platform with the bridge's body, and not with the root", () => {
  expect(packagesBehind("protocols/bridges/platformClient.ts")).toContain("@effect/platform/HttpClient")
  const root = packagesBehind("index.ts")
  expect(root).toContain("effect/Effect")
  expect(root.filter((name) => name.startsWith("@effect/platform"))).toEqual([])
})
