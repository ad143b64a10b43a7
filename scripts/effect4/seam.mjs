// What each name of Effect 3 is in Effect 4. src/v4/Module.ts says so where the two differ: a re-export there is a
// rename, and any other export an adapter.
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import ts from "typescript"

export const parse = (file) => ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true)

/** `@effect/platform` has become a part of `effect`. */
export const moved = (id) =>
  id.replace("@effect/platform/Socket", "effect/socket/Socket").replace("@effect/platform/", "effect/http/")

/** By exported name: `{ from, name }`, where `from` is absent for what the file itself declares. */
const exportsOf = (file) => {
  const names = new Map()
  for (const statement of parse(file).statements) {
    if (ts.isExportDeclaration(statement)) {
      const from = statement.moduleSpecifier?.text
      const clause = statement.exportClause
      for (const { name, propertyName = name } of clause ? (clause.elements ?? [clause]) : [])
        names.set(name.text, { from, name: from ? propertyName.text : name.text })
    } else if (statement.modifiers?.[0].kind === ts.SyntaxKind.ExportKeyword) {
      for (const { name } of statement.declarationList?.declarations ?? [statement])
        names.set(name.text, { name: name.text })
    }
  }
  return names
}

export class Seam {
  #root
  #differences
  #modules = new Map()

  constructor(root) {
    const folder = join(root, "src/v4")
    this.#root = root
    this.#differences = new Map(readdirSync(folder).map((file) => [file.slice(0, -3), exportsOf(join(folder, file))]))
  }

  /** Gives `{ from, name }`, or `{ adapter, name }` with the adapter's file under src/. Throws if there is neither. */
  resolve(id, name) {
    const module = id.split("/").at(-1)
    const found = this.#differences.get(module)?.get(name) ?? { from: moved(id), name }
    if (found.from === undefined) return { adapter: `v4/${module}.js`, name }
    if (this.#namesIn(found.from).has(found.name)) return found
    throw new Error(
      `${module}.${name} is not in Effect 4. Use a name that both have, or add it to src/v4/${module}.ts: ` +
        `\`export { itsNewName as ${name} } from "effect/…"\` if it was renamed, or else a function in its place`
    )
  }

  #namesIn(id) {
    if (!this.#modules.has(id)) {
      const file = join(this.#root, "node_modules/effect4/dist", `${id.slice("effect/".length)}.d.ts`)
      this.#modules.set(id, existsSync(file) ? exportsOf(file) : new Map())
    }
    return this.#modules.get(id)
  }
}
