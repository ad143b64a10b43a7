import assert from "node:assert/strict"
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { exec, run, temp, withServer } from "./tools.mjs"

/** The second run takes the bytecode that the first left, and neither loads the installed Effect or undici. */
const startFromCache = async (cwd, app, url) => {
  const spy = join(cwd, "loaded.cjs")
  writeFileSync(spy, 'process.on("exit", () => console.log(Object.keys(require.cache)))')
  const node = ["env", `XDG_CACHE_HOME=${cwd}`, process.execPath, "--require", spy]
  const get = async () => {
    const { stdout: output, stderr } = await exec(cwd, ...node, join(app, "node_modules/.bin/courier"), url)
    assert.equal(stderr, "")
    assert.match(output, /^hello/)
    assert.doesNotMatch(output, /node_modules.(effect|undici)[\\/]/)
    const folder = join(cwd, "effect-courier/bytecode")
    return readdirSync(folder).map((file) => statSync(join(folder, file)).mtimeMs)
  }
  const first = await get()
  assert.equal(first.length, 1)
  assert.deepEqual(await get(), first)
}

/** Runs one command through npx, which installs anew each time, and the rest from `app`, which has no optional peer. */
export const useAsCommand = async (tarball, version, app) => {
  const cwd = join(temp, "command")
  mkdirSync(cwd)
  const courier = (...args) => run(cwd, join(app, "node_modules/.bin/courier"), ...args)
  const npx = ["--yes", "--prefer-offline", "--package", tarball, "--", "courier"]
  assert.equal(await run(cwd, "npx", ...npx, "--version"), `${version}\n`)
  await withServer(
    (_, response) => response.end("hello"),
    async (origin) => {
      const url = new URL(origin).host
      assert.equal(await courier(url), "hello")
      await startFromCache(cwd, app, url)
      assert.equal(JSON.parse(await courier("probe", url, "--json"))[0].status, 200)
      assert.deepEqual(JSON.parse(await courier("bench", url, "-n", "5", "--json")).statuses, { 200: 5 })
    }
  )
  assert.match(await courier("completions", "bash"), /complete .* courier/)
  const paths = "paths:\n  /ping:\n    get: { operationId: ping, responses: { 204: { description: Up } } }"
  writeFileSync(join(cwd, "api.yaml"), `openapi: 3.1.0\ninfo: { title: Api, version: "1" }\n${paths}\n`)
  await courier("gen", "api.yaml", "--out", "api.ts")
  assert.match(readFileSync(join(cwd, "api.ts"), "utf8"), /ping/)
  const rename = [{ target: "$..get", update: { operationId: "pong" } }]
  writeFileSync(join(cwd, "fix.json"), JSON.stringify({ overlay: "1.0.0", actions: rename }))
  assert.match(await courier("gen", "api.yaml", "--overlay", "fix.json"), /pong/)
  assert(existsSync(join(app, "node_modules/effect-courier/dist/node/command.LICENSES.txt")))
  console.log("ok: every command")
}
