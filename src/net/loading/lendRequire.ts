// In an ES module bundle, esbuild leaves a CommonJS library's `require("node:net")` to a global `require`, which Node
// does not have. So there is one while such a library loads, and only in a bundle.
import { requireModule } from "./commonJs.js"

const lent = (name: string): unknown => process.getBuiltinModule(name) ?? requireModule(name)
const globals = globalThis as { require?: unknown; readonly process?: Partial<NodeJS.Process> }
let borrowers = 0

/** On Node, an ES module has a `require` only where a bundler has put in its own. */
export const isBundled = (): boolean => typeof require === "function"

/** Gives the function that takes it back. */
export const lendRequire = (): (() => void) => {
  if (isBundled() && globals.process?.getBuiltinModule) globals.require ??= lent
  borrowers++
  return () => {
    if (--borrowers === 0 && globals.require === lent) delete globals.require
  }
}

export const withRequire = async <A>(load: () => Promise<A>): Promise<A> => {
  const takeBack = lendRequire()
  try {
    return await load()
  } finally {
    takeBack()
  }
}
