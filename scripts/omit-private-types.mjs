// Keeps the declarations that no entry point reaches out of the package. No user can import one, and they are most of
// them. They stay in dist/, for the examples in CONTRIBUTING.md.
import { readdir, readFile, writeFile } from "node:fs/promises"
import { dirname, join, sep } from "node:path"
import { fileURLToPath } from "node:url"
import ts from "typescript"

const dist = fileURLToPath(new URL("../dist", import.meta.url))
const all = (await readdir(dist, { recursive: true })).filter((file) => file.endsWith(".d.ts"))
const reached = new Set(all.filter((file) => dirname(file) === "entries"))
for (const file of reached) {
  for (const { fileName } of ts.preProcessFile(await readFile(join(dist, file), "utf8")).importedFiles) {
    if (fileName.startsWith(".")) reached.add(join(dirname(file), fileName.replace(/\.js$/, ".d.ts")))
  }
}
const omitted = all.filter((file) => !reached.has(file)).map((file) => `/${file.replaceAll(sep, "/")}\n`)
await writeFile(join(dist, ".npmignore"), ["/cli\n", ...omitted].join(""))
