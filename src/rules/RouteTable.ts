import { RecentMap } from "./RecentMap.js"
import { ID } from "./routeKey.js"

/** An app uses fewer operations under one path than this, so further names there are data, such as users' names. */
const MOST_NAMES = 50
/** Up to twice as many paths are remembered. */
const PATHS_KEPT = 2500

/** Learns which segments are ids although they do not look it, so that paths that never repeat come to one route. */
export class RouteTable {
  readonly #namesUnder = new RecentMap<Set<string>>(PATHS_KEPT)

  /** Takes and gives a route as `routeKey` writes it. */
  learn(origin: string, route: string): string {
    const [method = "", ...segments] = route.split("/")
    let path = ""
    for (const segment of segments) path += `/${segment === ID || this.#isName(origin + path, segment) ? segment : ID}`
    return method + path
  }

  #isName(parent: string, segment: string): boolean {
    const names = this.#namesUnder.obtain(parent, () => new Set())
    if (names.size < MOST_NAMES) names.add(segment)
    return names.has(segment)
  }
}
