import { deepStrictEqual } from "node:assert"
import { execFile } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { promisify } from "node:util"
import { transformSync } from "esbuild"
import { generate } from "../../dist/openapi/generate/generate.js"
import { check, median, printTable } from "../lib/harness.mjs"
import { linkedSpec, sampleOf } from "../lib/linkedSpec.mjs"

const ROUNDS = 5
const WORKER = fileURLToPath(new URL("../lib/firstResponseWorker.mjs", import.meta.url))

export default async () => {
  const document = linkedSpec()
  const sample = sampleOf(document, document.components.schemas.resource0, 1)
  const body = JSON.stringify(sample)
  const server = createServer((_, response) =>
    response.writeHead(200, { "content-type": "application/json" }).end(body)
  )
  await once(server.listen(0, "127.0.0.1"), "listening")
  // Only inside the project can the module import the package by its name.
  const folder = mkdtempSync(fileURLToPath(new URL("../.generated-", import.meta.url)))
  try {
    const module = join(folder, "linked.mjs")
    const { code } = generate({ document, placeOf: String }, { name: "Linked" })
    writeFileSync(module, transformSync(code, { loader: "ts" }).code)
    const args = [WORKER, pathToFileURL(module).href, `http://127.0.0.1:${server.address().port}`]
    const rounds = []
    for (let round = 0; round < ROUNDS; round++) {
      const { stdout } = await promisify(execFile)(process.execPath, args, {
        env: { PATH: process.env.PATH },
        timeout: 120_000
      })
      const { times, value } = JSON.parse(stdout)
      deepStrictEqual(value, sample)
      rounds.push(times)
    }
    const typical = (step) => median(rounds.map((times) => times[step]))
    const models = Object.keys(document.components.schemas).length
    printTable(`A client of ${models} linked models: CPU milliseconds in a fresh process, the median of ${ROUNDS}`, [
      ["", "CPU"],
      ["Importing effect and effect-courier", typical("libraries").toFixed(0)],
      ["Importing the generated module", typical("module").toFixed(0)],
      [`The first call, with ${(body.length / 1000).toFixed(0)} kB of JSON`, typical("response").toFixed(0)]
    ])
    check("CPU seconds for the module and its first response", (typical("module") + typical("response")) / 1000, {
      atMost: 1
    })
  } finally {
    server.close()
    rmSync(folder, { recursive: true })
  }
}
