import { collapse, ID } from "./pathIds.js"
import { RecentMap } from "../collections/RecentMap.js"

/** An app uses fewer operations under one path than this, so further names there are data, such as users' names. */
const MOST_NAMES = 50
/** Up to twice as many paths are remembered. */
const PATHS_KEPT = 2500
/** A crawler's paths are as deep as a server likes, and the start of one says enough. */
const DEEPEST = 10

/** The operation that a request is an instance of, by which policies tell a broken route from its neighbours. */
export interface RouteName {
  /** The method, and the path with its ids collapsed: `GET /users/{id}`. It contains no secrets. */
  readonly route: string
  /** With the origin before it. */
  readonly routeKey: string
}

/** One path of one origin. Its strings are made once, since building and hashing keys would be much of a call's cost. */
class Path {
  /** The origin and the path. */
  readonly key: string
  /** The keys of the paths under it, by their last segment. */
  readonly children = new Map<string, string>()
  latest: (RouteName & { readonly method: string }) | undefined

  constructor(key: string) {
    this.key = key
  }
}

const newPath = (key: string): Path => new Path(key)

/** Names routes. It learns which segments are ids although they do not look it, so paths that never repeat come to one. */
export class RouteTable {
  readonly #paths = new RecentMap<Path>(PATHS_KEPT)

  /** The first of `segments` is the empty one before the path's slash. */
  nameOf(origin: string, method: string, segments: ReadonlyArray<string>): RouteName {
    let path = this.#paths.obtain(origin, newPath)
    for (const segment of segments.slice(1, 1 + DEEPEST)) {
      path = this.#paths.obtain(path.children.get(segment) ?? childOf(path, segment), newPath)
    }
    if (path.latest?.method === method) return path.latest
    const route = `${method} ${path.key.slice(origin.length)}`
    path.latest = { method, route, routeKey: `${origin} ${route}` }
    return path.latest
  }
}

const childOf = ({ key, children }: Path, segment: string): string => {
  const collapsed = collapse(segment)
  const name = children.has(collapsed) || children.size < MOST_NAMES ? collapsed : ID
  let child = children.get(name)
  if (child === undefined) children.set(name, (child = `${key}/${name}`))
  return child
}
