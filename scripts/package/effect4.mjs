// What only the 4.x tarball is asked. `app` is a folder in which it is installed.
import assert from "node:assert/strict"
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { parsePage } from "../docs/markdown.mjs"
import { STRICT } from "./dependency.mjs"
import { manifest4 } from "./pack.mjs"
import { addPrograms, entries, runProgram } from "./programs.mjs"
import { emptyApp, install, root, run, temp, tool, withServer } from "./tools.mjs"

const programs = join(root, "test/package")
const inPackage = (app, ...path) => join(app, "node_modules", manifest4.name, ...path)

export const checkContents = (app) => {
  assert(!existsSync(join(app, "node_modules/@effect")), "a package of Effect 3 was installed")
  const files = readdirSync(inPackage(app), { recursive: true })
  assert.deepEqual(
    files.filter((file) => file.includes(".v4.")),
    []
  )
  const importsEffect3 = (file) =>
    /(from |import\()"@effect\/(?!vitest")/.test(readFileSync(inPackage(app, file), "utf8"))
  assert.deepEqual(files.filter((file) => /\.(ts|js|md)$/.test(file)).filter(importsEffect3), [])
  console.log("ok: no twin, and no import of Effect 3 in the code or the docs")
}

/** Each program in test/package/effect4 asserts for itself. */
export const runPrograms = async (app) => {
  cpSync(join(programs, "effect4"), join(app, "programs"), { recursive: true })
  await run(
    app,
    "node_modules/.bin/courier",
    "gen",
    "programs/shop.yaml",
    "--out",
    "programs/Shop.ts",
    "--name",
    "Shop"
  )
  const mains = readdirSync(join(programs, "effect4")).filter((file) => file.endsWith(".main.ts"))
  await tool(
    app,
    "tsc",
    ...STRICT,
    "--exactOptionalPropertyTypes",
    "--skipLibCheck",
    ...mains.map((file) => `programs/${file}`)
  )
  for (const file of mains) {
    await run(app, "node", `programs/${file.replace(/ts$/, "js")}`)
    console.log(`ok: test/package/effect4/${file}`)
  }
}

/** Each line finds the other's entry fresh, and revalidates the one that must be. */
export const shareCache = async (app, tarball3) => {
  const app3 = emptyApp("effect3")
  await install(app3, tarball3, "effect@3")
  for (const each of [app, app3]) cpSync(join(programs, "cached.mjs"), join(each, "cached.mjs"))
  let sent = 0
  const serve = ({ url, headers }, response) => {
    const rules = { "cache-control": url.endsWith("fresh") ? "max-age=3600" : "no-cache", etag: '"1"', vary: "accept" }
    if (headers["if-none-match"] === rules.etag) response.writeHead(304, rules).end()
    else response.writeHead(200, rules).end(`café ${++sent}`)
  }
  await withServer(serve, async (origin) => {
    const get = async (from, path) =>
      JSON.parse(await run(from, "node", "cached.mjs", join(temp, "cache"), origin + path))
    for (const [name, writer, reader] of [
      ["3", app3, app],
      ["4", app, app3]
    ])
      for (const [path, cache] of [
        [`/${name}/fresh`, "hit"],
        [`/${name}/checked`, "revalidated"]
      ]) {
        const written = await get(writer, path)
        assert.deepEqual(written, { cache: "miss", text: `café ${sent}` })
        assert.deepEqual(await get(reader, path), { ...written, cache })
      }
  })
  console.log("ok: each line reads the cache entries that the other wrote")
}

/** With every optional peer, at the version that the project tests. */
export const importEverything = async (app) => {
  const peers = Object.keys(manifest4.peerDependenciesMeta)
  await install(app, ...peers.map((name) => `${name}@${manifest4.devDependencies[name]}`))
  addPrograms(app, "cjs", "commonjs")
  await tool(app, "tsc", ...STRICT, "cjs/everything.ts", "cjs/core.ts")
  for (const file of ["cjs/everything.js", "cjs/core.js"]) await runProgram(app, file)
  console.log(`ok: a CommonJS app requires all ${entries.length} entry points, and compiles without skipLibCheck`)
}

/** The first example of the tarball's own docs/2-guides/testing.md, on the test runner that users of Effect 4 have. */
export const runTestingGuide = async (app) => {
  await install(app, "@effect/vitest@4", "vitest@5")
  const { blocks } = await parsePage(readFileSync(inPackage(app, "docs/2-guides/testing.md"), "utf8"))
  writeFileSync(join(app, "guide.test.ts"), blocks[0].code)
  await run(app, "node_modules/.bin/vitest", "run", "guide.test.ts")
  console.log("ok: the testing guide's example, on @effect/vitest 4")
}
