/** Ways into a spec's document, for the loader, the generator and the checker. */
import type { Json, JsonObject } from "./Spec.js"

export type MutableObject = Record<string, Json>

export const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"] as const

export const isMethod = (key: string): boolean => METHODS.some((method) => method === key)

/** The loader also takes a bare "3", which is 3.0. There, the keywords beside a `$ref` count for nothing. */
export const isVersion30 = ({ openapi }: JsonObject): boolean =>
  typeof openapi === "string" && !/^3\.[1-9]/.test(openapi)

export const isList = (value: unknown): value is ReadonlyArray<Json> => Array.isArray(value)
export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value)

export const objectOr = (value: Json | undefined): JsonObject => (isObject(value) ? value : {})
export const listOr = (value: Json | undefined): ReadonlyArray<Json> => (isList(value) ? value : [])

/** A path item's operations by method as it is sent, with those under OpenAPI 3.2's `additionalOperations`. */
export const operationsOf = (item: JsonObject): ReadonlyArray<readonly [method: string, operation: JsonObject]> => [
  ...METHODS.filter((key) => item[key] !== undefined).map((key) => [key.toUpperCase(), objectOr(item[key])] as const),
  ...Object.entries(objectOr(item.additionalOperations)).map(([method, each]) => [method, objectOr(each)] as const)
]

/** Sets an own property, even one named `__proto__`. */
export const put = <A>(object: Record<string, A>, key: string, value: A): void => {
  if (key !== "__proto__") object[key] = value
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true })
}

export const childOf = (value: Json | undefined, key: string): Json | undefined => {
  if (isList(value)) return /^(0|[1-9]\d*)$/.test(key) ? value[Number(key)] : undefined
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined
}

export const below = (pointer: string, key: string | number): string =>
  `${pointer}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`

export const keysOf = (pointer: string): Array<string> =>
  pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"))

export const valueAt = (root: Json, pointer: string): Json | undefined =>
  keysOf(pointer).reduce<Json | undefined>(childOf, root)

export const refOf = (value: Json | undefined): string | undefined =>
  isObject(value) && typeof value.$ref === "string" ? value.$ref : undefined

/** The entry for the pointer or its nearest ancestor, and the rest of the pointer. */
export const nearest = <A>(entries: ReadonlyMap<string, A>, pointer: string): readonly [A, string] | undefined => {
  for (let end = pointer.length; end > 0; end = pointer.lastIndexOf("/", end - 1)) {
    const entry = entries.get(pointer.slice(0, end))
    if (entry !== undefined) return [entry, pointer.slice(end)]
  }
  return undefined
}
