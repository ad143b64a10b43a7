// Writes the report of the public types in dist/ to api/, or with --check compares it with what is there.
// Either way it fails for a public name with no doc comment, and for `any` in a public type.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { devNull } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { parseArgs } from "node:util"
import { faultsOf } from "./api/faults.mjs"
import { reportOf } from "./api/report.mjs"
import { Surface } from "./api/surface.mjs"

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values
const root = fileURLToPath(new URL("..", import.meta.url))
const folder = join(root, "api")
const surface = new Surface(root)
const faults = faultsOf(surface)

const reports = new Map()
for (const entry of surface.entries) {
  const name = `${entry.name}.d.ts`
  reports.set(name, await reportOf(surface, entry, join(folder, name)))
}

const compare = (name, report = "") => {
  const file = join(folder, name)
  if (existsSync(file) && readFileSync(file, "utf8") === report) return
  // Each hunk is headed by the declaration that it is in.
  const options = ["-u", "-F", "^ *\\(export\\|declare\\) ", "--label", `api/${name}`, "--label", "now"]
  spawnSync("diff", [...options, existsSync(file) ? file : devNull, "-"], { input: report, stdio: ["pipe", 2, 2] })
  faults.push(`api/${name}: the public types have changed. If that is meant, run npm run api and commit the result`)
}

const write = (name, report) =>
  report === undefined ? rmSync(join(folder, name)) : writeFileSync(join(folder, name), report)

mkdirSync(folder, { recursive: true })
for (const name of new Set([...reports.keys(), ...readdirSync(folder).filter((name) => name.endsWith(".d.ts"))]))
  (check ? compare : write)(name, reports.get(name))

for (const fault of faults) console.error(fault)
if (faults.length > 0) process.exitCode = 1
else console.log(`${check ? "Compared" : "Wrote"} the reports of ${reports.size} entry points.`)
