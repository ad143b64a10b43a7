// Makes the tarballs as a user does in a clone.
import assert from "node:assert/strict"
import { cpSync, existsSync, readdirSync, statSync, symlinkSync } from "node:fs"
import { join } from "node:path"
import { manifestFor4 } from "../effect4/manifest.mjs"
import { manifest, root, run, temp, tool } from "./tools.mjs"

export const manifest4 = manifestFor4(manifest)

/** A repository that holds the working tree, so that uncommitted changes are tested too. */
export const snapshot = async () => {
  const dir = join(temp, "source")
  const files = await run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
  for (const file of files.split("\0"))
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(dir, file))
  await run(dir, "git", "init", "-q")
  await run(dir, "git", "add", ".")
  const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"]
  await run(dir, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "-qm", "Snapshot")
  symlinkSync(join(root, "node_modules"), join(dir, "node_modules"))
  return dir
}

const packWith =
  (command, { name, version }) =>
  async (source) => {
    await run(source, "npm", ...command)
    return join(source, `${name}-${version}.tgz`)
  }

export const pack = packWith(["pack"], manifest)
export const pack4 = packWith(["run", "pack:effect4"], manifest4)

/** The tarball of what npm has installed in `app`, which saves a build. */
export const repack = async (app) => {
  cpSync(join(app, "node_modules", manifest.name), join(temp, "package"), {
    recursive: true,
    filter: (path) => !path.endsWith(join(manifest.name, "node_modules"))
  })
  await run(temp, "tar", "-czf", "installed.tgz", "package")
  return join(temp, "installed.tgz")
}

/** `npm ci` refuses a lock file that lacks anything, even the binary of another platform. */
export const checkLock = async (source) => {
  await run(temp, "git", "clone", "-q", source, "clone")
  await run(join(temp, "clone"), "npm", "ci", "--dry-run", "--ignore-scripts", "--no-audit", "--prefer-offline")
  console.log("ok: npm ci takes the lock file")
}

const BLOCK = 4096
const MOST_MB = 9.5

/** As `du` counts it: each file and folder takes whole blocks. */
export const checkSize = (app) => {
  const folder = join(app, "node_modules", manifest.name)
  const blocks = readdirSync(folder, { recursive: true })
    .filter((file) => !file.startsWith("node_modules"))
    .reduce((sum, file) => sum + Math.ceil(statSync(join(folder, file)).size / BLOCK), 0)
  const mb = (blocks * BLOCK) / 2 ** 20
  assert(mb <= MOST_MB, `the package takes ${mb.toFixed(1)} MB`)
  console.log(`ok: the package takes ${mb.toFixed(1)} MB on disk`)
}

export const lint = async (tarball) => {
  await tool(temp, "publint", "run", tarball, "--strict")
  await tool(temp, "attw", tarball, "--profile", "esm-only")
  console.log("ok: publint and arethetypeswrong")
}
