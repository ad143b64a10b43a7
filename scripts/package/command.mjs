import assert from "node:assert/strict"
import { mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { run, temp, withServer } from "./tools.mjs"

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
      assert.equal(JSON.parse(await courier("probe", url, "--json"))[0].status, 200)
      assert.deepEqual(JSON.parse(await courier("bench", url, "-n", "5", "--json")).statuses, { 200: 5 })
    }
  )
  assert.match(await courier("completions", "bash"), /complete .* courier/)
  const paths = "paths:\n  /ping:\n    get: { operationId: ping, responses: { 204: { description: Up } } }"
  writeFileSync(join(cwd, "api.yaml"), `openapi: 3.1.0\ninfo: { title: Api, version: "1" }\n${paths}\n`)
  await courier("gen", "api.yaml", "--out", "api.ts")
  assert.match(readFileSync(join(cwd, "api.ts"), "utf8"), /ping/)
  console.log("ok: every command")
}
