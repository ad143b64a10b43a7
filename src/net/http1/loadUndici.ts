import type Client from "undici/lib/dispatcher/client.js"
import { lacksDescriptors } from "../../rules/concurrency/shortage.js"
import { importOrRequire, isAsInstalled, requireAfter, requireModule } from "../loading/commonJs.js"
import { loadOnce } from "../loading/lazyModule.js"
import { isBundled, withRequire } from "../loading/lendRequire.js"

/**
 * The client's own file is no part of undici's API, so the entry point stands in if that is missing or holds something
 * else. Bundlers do not follow `requireAfter`, and so leave the rest of undici out.
 */
export const clientFrom = async (file: Promise<unknown>): Promise<typeof Client> => {
  let failure: unknown
  const found = await file.catch((thrown: unknown) => {
    if (lacksDescriptors(thrown)) throw thrown
    failure = thrown
  })
  const isClient = typeof found === "function" && "dispatch" in Object(found.prototype)
  if (isClient) return found as typeof Client
  return (requireAfter(failure, "undici") as { readonly Client: typeof Client }).Client
}

/**
 * undici loads these at its first connection. By then a burst of dials may hold every file descriptor, and a bundle has
 * no `require`. Only a bundle imports them, since that takes Jest many seconds.
 */
const loadParsers = async (): Promise<void> => {
  try {
    if (isBundled()) {
      await import("undici/lib/llhttp/llhttp_simd-wasm.js")
      await import("undici/lib/llhttp/llhttp-wasm.js")
    } else for (const name of ["llhttp_simd-wasm", "llhttp-wasm"]) requireModule(`undici/lib/llhttp/${name}.js`)
  } catch (thrown) {
    if (lacksDescriptors(thrown)) throw thrown
  }
}

/** To import CommonJS, Node first starts a lexer and scans the file, so only what may be a bundle does. */
const loadClientFile = async (): Promise<unknown> => {
  if (isAsInstalled()) return requireModule("undici/lib/dispatcher/client.js")
  const imported = import("undici/lib/dispatcher/client.js").then((module) => module.default)
  return importOrRequire("undici/lib/dispatcher/client.js", imported)
}

/** undici is loaded at the first dial, which waits anyway. Importing this package should not wait for it. */
export const loadUndici = loadOnce("undici", 1, () =>
  withRequire(async (): Promise<typeof Client> => {
    const Undici = await clientFrom(loadClientFile())
    await loadParsers()
    return Undici
  })
)
