import { isStruct } from "../../rules/data/records.js"
import { InputError } from "../../rules/InputError.js"

type Values = Readonly<Record<string, string | number | boolean>>

/** Where a page is, as plain JSON: a link, or what to set in the first call's query or JSON body. */
export type Cursor = { readonly url: string } | { readonly query: Values } | { readonly json: Values }

/** The option by which a generated method is told which page to ask for. */
export const AT_PAGE: unique symbol = Symbol.for("effect-courier/AtPage")

export interface AtPage {
  readonly [AT_PAGE]?: Cursor | undefined
}

/** Throws an `InputError` for a body that has no place for the cursor. */
export const withJsonCursor = (json: unknown, at: { readonly json: Values }): Readonly<Record<string, unknown>> => {
  if (json === undefined) return at.json
  if (!isStruct(json) || Object.getPrototypeOf(json) !== Object.prototype) {
    throw new InputError(`option "json" must be a plain object, to hold the page's parameter`)
  }
  return { ...json, ...at.json }
}
