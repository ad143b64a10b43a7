import { readdir, readFile, writeFile } from "node:fs/promises"
import { join } from "node:path"

/** The standard text, for a package that names this licence and ships no copy. */
const APACHE = new URL("LICENSE.txt", import.meta.resolve("typescript/package.json"))

const packageOf = (file) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0]

const noticeOf = async (folder) => {
  const { name, version, license, author } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"))
  const file = (await readdir(folder)).find((each) => /^licen[cs]e/i.test(each))
  if (file === undefined && license !== "Apache-2.0") throw new Error(`${name} is bundled, and has no licence file`)
  const text = await readFile(file === undefined ? APACHE : join(folder, file), "utf8")
  const by = author ? `, by ${author.name ?? author}` : ""
  return `${name} ${version} (${license})${by}\n\n${text.trim()}\n`
}

/** Writes the licence of each other package that one of the bundled `files` comes from. */
export const writeLicences = async (path, files) => {
  const packages = [...new Set(files.map(packageOf).filter(Boolean))].sort()
  const notices = await Promise.all(packages.map(noticeOf))
  await writeFile(path, notices.join(`\n${"-".repeat(80)}\n\n`))
}
