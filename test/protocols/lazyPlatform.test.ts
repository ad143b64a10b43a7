import { readFileSync } from "node:fs"
import { expect, it } from "vitest"
import { onEffect4 } from "../support/edition.js"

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

const PLATFORM = onEffect4("The platform is a part of effect")
  ? /^effect\/(http|socket|persistence)\b/
  : /^@effect\/platform/

it("does not load the platform with the root", () => {
  const root = packagesBehind("entries/index.ts")
  expect(root).toContain("effect/Effect")
  expect(root.filter((name) => PLATFORM.test(name))).toEqual([])
})

it.skipIf(onEffect4("The platform is a part of effect"))(
  "gives a bundler no static import of that optional peer",
  () => {
    const bridge = packagesBehind("protocols/bridges/platformClient.ts")
    expect(bridge).toContain("effect/Effect")
    expect(bridge.filter((name) => PLATFORM.test(name))).toEqual([])
  }
)
