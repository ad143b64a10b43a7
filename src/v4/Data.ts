import * as Data from "effect/Data"
import { NodeInspectSymbol } from "effect/Inspectable"

/** Effect 4 prints an error as its fields alone. Node's own way shows the message and the stack too. */
export const printedAsError = <Class extends { readonly prototype: object }>(Base: Class, name?: string): Class => {
  Object.defineProperty(Base.prototype, NodeInspectSymbol, { value: undefined, writable: true })
  if (name !== undefined) Object.defineProperty(Base.prototype, "name", { value: name, writable: true })
  return Base
}

export const TaggedError: typeof Data.TaggedError = (tag) => printedAsError(Data.TaggedError(tag))
