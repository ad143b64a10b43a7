// Usage: npm run bench [-- suite …]. Figures compare within one run only.
import { readdirSync } from "node:fs"
import { cpus } from "node:os"
import { choose } from "./lib/arguments.mjs"
import { start } from "./lib/harness.mjs"

const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(".mjs", ""))
const chosen = choose("suite", process.argv.slice(2), known)

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
const origin = await start(new URL("lib/origin.mjs", import.meta.url))
try {
  for (const name of chosen) await (await import(`./suites/${name}.mjs`)).default(origin.ready)
} finally {
  origin.stop()
}
