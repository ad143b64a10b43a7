import { relative } from "node:path"
import { fileURLToPath } from "node:url"
import { Converter, OptionDefaults, ReflectionKind } from "typedoc"
import { entryPoints } from "./scripts/api/surface.mjs"

const root = fileURLToPath(new URL(".", import.meta.url))

/** Names each module as a user imports it, and not by its file. */
const nameAsImported = (app) =>
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.getChildrenByKind(ReflectionKind.Module))
      module.name = module.name === "index" ? "effect-courier" : `effect-courier/${module.name}`
  })

/** TypeDoc does not look for a namespace's comment where editors do: on its name in `export { … }`. */
const commentNamespaces = (app) =>
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, (context, reflection) => {
    if (!reflection.kindOf(ReflectionKind.Namespace)) return
    const module = context.getSymbolFromReflection(reflection.parent)
    const [name] = context.checker.tryGetMemberInModuleExports(reflection.name, module).declarations
    reflection.comment = context.getNodeComment(name, false)
  })

export default {
  // The browser's root is a part of Node's.
  entryPoints: entryPoints(root)
    .filter(({ name }) => name !== "browser")
    .map(({ file }) =>
      relative(root, file)
        .replace(/^dist/, "src")
        .replace(/\.d\.ts$/, ".ts")
    ),
  out: "reference",
  readme: "none",
  plugin: ["typedoc-plugin-missing-exports", nameAsImported, commentNamespaces],
  internalModule: "(not exported)",
  excludeExternals: true,
  excludeInternal: true,
  disableSources: true,
  blockTags: [...OptionDefaults.blockTags, "@ts-ignore"],
  // The build checks the types.
  skipErrorChecking: true,
  treatWarningsAsErrors: true
}
