// Runs each folder of examples/ by the npm script that users are told to run, and checks what it prints.
import { spawnSync } from "node:child_process"
import { readdirSync, readFileSync } from "node:fs"
import { expectedOf, firstMissing } from "./examples/expected.mjs"

const root = new URL("..", import.meta.url)
const { scripts } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"))
// With these, the GitHub example would leave loopback.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GITHUB_")))

const faultOf = (name) => {
  const script = Object.keys(scripts).find((key) => scripts[key].includes(`examples/${name}/main.ts`))
  if (script === undefined) return `no script in package.json runs examples/${name}/main.ts`
  if (expectedOf(name).length === 0) return "it needs an expected.txt, with parts of the lines that it prints"

  const options = { cwd: root, env, encoding: "utf8", timeout: 120_000 }
  const { status, stdout, stderr, error } = spawnSync("npm", ["run", "--silent", script], options)
  if (status !== 0) return `npm run ${script} failed:\n${error ?? stdout + stderr}`
  const missing = firstMissing(name, stdout)
  return missing === undefined ? undefined : `it did not print "${missing}":\n${stdout}`
}

for (const entry of readdirSync(new URL("examples", root), { withFileTypes: true })) {
  if (!entry.isDirectory()) continue
  const fault = faultOf(entry.name)
  if (fault === undefined) console.log(`ok: examples/${entry.name}`)
  else {
    console.error(`examples/${entry.name}: ${fault}`)
    process.exitCode = 1
  }
}
