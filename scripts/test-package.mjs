// Installs the 0.x line as users do, in temporary folders, and uses it there.
import { pathToFileURL } from "node:url"
import { useAsCommand } from "./package/command.mjs"
import { STRICT, useAsDependency } from "./package/dependency.mjs"
import { lint, pack, snapshot } from "./package/pack.mjs"
import { manifest } from "./package/tools.mjs"

const source = await snapshot()
const tarball = await pack(source)
await lint(tarball)
await useAsCommand(tarball, manifest.version)

// One install takes the oldest Effect that the peer range admits, and the other the newest.
const compiler = { types: manifest.devDependencies["@types/node"], flags: [...STRICT, "--skipLibCheck"] }
await useAsDependency("tarball", tarball, { ...compiler, effect: manifest.peerDependencies.effect.replace("^", "") })
await useAsDependency("git", `git+${pathToFileURL(source)}`, { ...compiler, effect: "3" })
