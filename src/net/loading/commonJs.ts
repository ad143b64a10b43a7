import { lacksDescriptors } from "../../rules/concurrency/shortage.js"

export const requireModule = (name: string): unknown =>
  process.getBuiltinModule("node:module").createRequire(import.meta.url)(name)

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
