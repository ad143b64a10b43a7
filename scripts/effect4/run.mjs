// Usage: npm run effect4 [-- SCRIPT ARGUMENTS…]. Writes the Effect 4 edition, and runs one of the npm scripts in it.
import { spawnSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { writeEdition } from "./edition.mjs"

const [script, ...args] = process.argv.slice(2)
let cwd
try {
  cwd = await writeEdition(fileURLToPath(new URL("../..", import.meta.url)))
} catch ({ message }) {
  console.error(message)
  process.exit(1)
}
if (script !== undefined) {
  // The npm that runs this, if one does, since `npm` itself is a batch file on Windows.
  const [npm, ...start] = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ["npm"]
  process.exitCode = spawnSync(npm, [...start, "run", script, "--", ...args], { cwd, stdio: "inherit" }).status ?? 1
}
