// Writes .effect4/: the whole project as it is on Effect 4, in which every npm script works as it does here.
import fs from "node:fs"
import { dirname, join } from "node:path"
import { translateDocs } from "./docs.mjs"
import { manifestFor4 } from "./manifest.mjs"
import { Seam } from "./seam.mjs"
import { redirectImports } from "./tests.mjs"
import { translate } from "./translate.mjs"

const COPIED = ["docs", "scripts", "README.md", "CONTRIBUTING.md", "LICENSE", ".prettierrc.json", "vitest.config.ts"]
const TWIN = /\.v4(?=(\.test)?\.\w+$)/

const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"))

const write = (file, content) => {
  fs.mkdirSync(dirname(file), { recursive: true })
  fs.writeFileSync(file, content)
}

/** `X.v4.ts` takes the place of `X.ts` and of its parts in `X/`. It and v4/ are written for Effect 4, and the rest goes through `convert`. */
const mirror = (from, to, convert) => {
  const files = fs.readdirSync(from, { recursive: true }).filter((file) => fs.statSync(join(from, file)).isFile())
  const replaced = new Set(files.filter((file) => TWIN.test(file)).map((file) => file.replace(TWIN, "")))
  for (const file of files.filter((each) => !replaced.has(each) && !replaced.has(`${dirname(each)}.ts`))) {
    const isAsItIs = convert === undefined || !file.endsWith(".ts") || TWIN.test(file) || file.startsWith("v4/")
    write(join(to, file.replace(TWIN, "")), isAsItIs ? fs.readFileSync(join(from, file)) : convert(file))
  }
}

const translatePages = async (folder) => {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".md"))
  const { pages } = await translateDocs(
    new Map(names.map((name) => [name, fs.readFileSync(join(folder, name), "utf8")]))
  )
  for (const [name, text] of pages) write(join(folder, name), text)
}

/** A link to each package, with Effect 4 as `effect`. */
const linkPackages = (from, to) => {
  fs.mkdirSync(to)
  for (const name of fs.readdirSync(from).filter((each) => each === ".bin" || !/^(\.|effect$)/.test(each)))
    fs.symlinkSync(fs.realpathSync(join(from, name)), join(to, name === "effect4" ? "effect" : name), "junction")
}

/** Gives the edition's folder. Throws if the source uses a name that Effect 4 lacks. */
export const writeEdition = async (root) => {
  const edition = join(root, ".effect4")
  const [from, to] = [(name) => join(root, name), (name) => join(edition, name)]
  fs.mkdirSync(edition, { recursive: true })
  // What was built stays, so that one script can use the build of another.
  for (const name of fs.readdirSync(edition)) if (name !== "dist") fs.rmSync(to(name), { recursive: true })

  const [seam, faults] = [new Seam(root), []]
  mirror(from("src"), to("src"), (file) => translate(from("src"), file, seam, faults))
  mirror(from("test"), to("test"), (file) => redirectImports(file, fs.readFileSync(from(`test/${file}`), "utf8")))
  for (const name of ["examples", "bench"]) mirror(from(name), to(name))
  for (const name of COPIED) fs.cpSync(from(name), to(name), { recursive: true })
  await translatePages(to("docs"))

  write(to("package.json"), JSON.stringify(manifestFor4(readJson(from("package.json"))), undefined, 2))
  write(to("tsconfig.json"), JSON.stringify({ ...readJson(from("tsconfig.json")), exclude: [] }))
  fs.mkdirSync(from("api/effect4"), { recursive: true })
  fs.symlinkSync(from("api/effect4"), to("api"), "junction")
  linkPackages(from("node_modules"), to("node_modules"))
  if (faults.length > 0) throw new Error(faults.join("\n"))
  return edition
}
