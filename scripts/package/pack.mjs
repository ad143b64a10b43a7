// Makes the tarballs as a user does in a clone.
import { cpSync, existsSync, symlinkSync } from "node:fs"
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

export const lint = async (tarball) => {
  await tool(temp, "publint", "run", tarball, "--strict")
  await tool(temp, "attw", tarball, "--profile", "esm-only")
  console.log("ok: publint and arethetypeswrong")
}
