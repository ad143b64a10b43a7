import { lacksDescriptors } from "../../rules/concurrency/shortage.js"

/** Whether this runs from the package's own files for Node. From a bundle, `require` may find another version, or none. */
export const isAsInstalled = (): boolean => /\/dist\/node\/chunks\/root\.js$/.test(import.meta.url)

export const requireModule = (name: string): unknown =>
  process.getBuiltinModule("node:module").createRequire(import.meta.url)(name)

/** The package itself, where a runtime answers its name with a stand-in, as Bun does for `ws`. */
export const requireInstalled = (name: string): unknown => {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url)
  return require(require.resolve(`${name}/package.json`).replace(/package\.json$/, "index.js"))
}

/** A second try, which bundlers do not follow. If it fails too, the `first` failure is the one that says why. */
export const requireAfter = (first: unknown, name: string): unknown => {
  try {
    return requireModule(name)
  } catch (thrown) {
    throw lacksDescriptors(thrown) || lacksDescriptors(first) ? thrown : (first ?? thrown)
  }
}

/** For a CommonJS module, whose import may have failed earlier. */
export const importOrRequire = <A>(name: string, imported: Promise<A>): Promise<A> =>
  imported.catch((thrown: unknown) => requireAfter(thrown, name) as A)
