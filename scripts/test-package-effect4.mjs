// Installs the 4.x line as users do, beside the newest Effect 4, and runs programs in plain Effect 4 against it.
import assert from "node:assert/strict"
import { useAsCommand } from "./package/command.mjs"
import { installAlone, STRICT, useAsDependency } from "./package/dependency.mjs"
import { checkContents, importEverything, runPrograms, runTestingGuide, shareCache } from "./package/effect4.mjs"
import { checkSize, lint, manifest4, pack, pack4, snapshot } from "./package/pack.mjs"
import { useBundled } from "./package/programs.mjs"
import { inOrder } from "./package/tools.mjs"

const oldestNode = manifest4.engines.node.replace(">=", "")
if (process.versions.node.localeCompare(oldestNode, "en", { numeric: true }) < 0) {
  console.error(
    `The 4.x line needs Node ${oldestNode} or later. \`.ci/conda nodejs=24\` prints a folder to put on PATH.`
  )
  process.exit(1)
}

const source = await snapshot()
const [tarball, tarball3] = await Promise.all([pack4(source), pack(source)])
const { app, warnings } = await installAlone("tarball", tarball, {
  effect: "4",
  types: process.versions.node.split(".")[0]
})
assert.deepEqual(warnings, [])
checkContents(app)
checkSize(app)
await Promise.all([
  inOrder(
    () => useAsDependency(app, STRICT),
    () => useBundled(app),
    () => runPrograms(app)
  ),
  inOrder(
    () => useAsCommand(tarball, manifest4.version, app),
    () => shareCache(app, tarball3)
  )
])
// These two install more, so they come last.
await Promise.all([importEverything(app).then(() => runTestingGuide(app)), lint(tarball)])
