// esbuild cannot follow its UMD build, nor Node its ES modules, so `imports` in package.json chooses.
import { printParseErrorCode, visit } from "#jsonc-parser"
import type { Json } from "../Spec.js"
import { Fault, type TreeBuilder } from "./TreeBuilder.js"

/** Comments and trailing commas are accepted, as editors accept them. */
export const readJson = (text: string, tree: TreeBuilder): void => {
  visit(
    text,
    {
      onObjectBegin: (offset) => tree.open({}, offset),
      onArrayBegin: (offset) => tree.open([], offset),
      onObjectEnd: () => void tree.close(),
      onArrayEnd: () => void tree.close(),
      onObjectProperty: (name, offset) => tree.key(name, offset),
      onLiteralValue: (value: Json, offset, length) =>
        void tree.scalar(value, offset, typeof value === "number" ? text.slice(offset, offset + length) : undefined),
      onError: (code, offset) => {
        const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&")
        throw new Fault(offset, `not valid JSON: ${offset >= text.length ? "it ends too early" : cause.toLowerCase()}`)
      }
    },
    { allowTrailingComma: true }
  )
}
