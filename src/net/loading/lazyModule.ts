// Node 20 remembers a failed `import()` until the process ends, and Node 24 a package.json that it could not open. So
// a module that is loaded late is asked for only while there are file descriptors to read it with.
import { lacksDescriptors } from "../../rules/concurrency/shortage.js"
import { descriptorShortage } from "./descriptors.js"
import { LoadError } from "./LoadError.js"

const POLL_MS = 100
const LONGEST_WAIT_MS = 10_000

/**
 * Keeps what `load` gives, but no failure. It rejects with `EMFILE` while fewer than `descriptors` are free, and
 * otherwise with a `LoadError` for the package `name`.
 */
export const loadOnce = <A>(name: string, descriptors: number, load: () => Promise<A>): (() => Promise<A>) => {
  let loading: Promise<A> | undefined
  return async () => {
    const shortage = loading ? undefined : descriptorShortage(descriptors)
    if (shortage) throw shortage
    return (loading ??= load().catch((thrown: unknown) => {
      loading = undefined
      throw lacksDescriptors(thrown) ? thrown : new LoadError(name, thrown)
    }))
  }
}

/** `loadOnce`, which waits a while for the descriptors. An ES module needs one for each file that it imports at once. */
export const lazyModule = <A>(name: string, descriptors: number, load: () => Promise<A>): (() => Promise<A>) => {
  const once = loadOnce(name, descriptors, load)
  return async () => {
    for (let waitedMs = 0; ; waitedMs += POLL_MS) {
      try {
        return await once()
      } catch (thrown) {
        if (!lacksDescriptors(thrown) || waitedMs >= LONGEST_WAIT_MS) throw thrown
        await new Promise((resolve) => setTimeout(resolve, POLL_MS))
      }
    }
  }
}

/** For `import("an optional peer").catch(absentPeer)`, a form that esbuild bundles even where the peer is missing. */
export const absentPeer = (thrown: unknown): never => {
  throw thrown
}
