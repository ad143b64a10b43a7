// Installs the 0.x line as users do, in temporary folders, and uses it there.
import { pathToFileURL } from "node:url"
import { useAsCommand } from "./package/command.mjs"
import { installAlone, runExamplesOf, STRICT, useAsDependency } from "./package/dependency.mjs"
import { checkLock, checkSize, lint, repack, snapshot } from "./package/pack.mjs"
import {
  appWith,
  nameMissingPeers,
  NEWEST,
  OLDEST,
  startStores,
  useBetween,
  useFromCommonJs
} from "./package/peers.mjs"
import { useBundled } from "./package/programs.mjs"
import { inOrder, manifest } from "./package/tools.mjs"

await startStores()
const source = await snapshot()
// npm builds the package as it installs it from git. That is the only build, and the other apps are set up meanwhile.
const [{ app }, [oldest, newest]] = await Promise.all([
  installAlone("git", `git+${pathToFileURL(source)}`, { effect: "3", types: manifest.devDependencies["@types/node"] }),
  inOrder(
    () => appWith("oldest", OLDEST),
    () => appWith("newest", NEWEST),
    () => checkLock(source)
  )
])
checkSize(app)
const tarball = await repack(app)

await Promise.all([
  inOrder(
    () => useAsDependency(app, [...STRICT, "--skipLibCheck"]),
    () => useBundled(app),
    () => nameMissingPeers(app),
    () => useFromCommonJs(oldest, tarball, "--moduleResolution", "node10", "--ignoreDeprecations", "6.0"),
    () => runExamplesOf(app, oldest)
  ),
  inOrder(
    () => useFromCommonJs(newest, tarball),
    () => useBetween(newest),
    () => lint(tarball),
    () => useAsCommand(tarball, manifest.version, app)
  )
])
