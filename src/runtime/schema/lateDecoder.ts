// The quick decoder only saves time, so a page need not fetch it before it starts. Nothing waits for it: Effect's parser
// does the work until it has come, or for good if it cannot be loaded.
import { constVoid } from "effect/Function"
import type { Parser, quickDecoder } from "./quickDecoder.js"

let loaded: typeof quickDecoder | undefined
let loading: Promise<unknown> | undefined

/** For a platform that has it from the start. */
export const provideQuickDecoder = (module: { readonly quickDecoder: typeof quickDecoder }): void => {
  loaded = module.quickDecoder
}

export const lateDecoder: typeof quickDecoder = (ast, parserOf) => {
  if (loaded) return loaded(ast, parserOf)
  loading ??= import("./quickDecoder.js").then(provideQuickDecoder, constVoid)
  const slow = parserOf(ast)
  let quick: Parser | undefined
  return (input) => ((quick ??= loaded?.(ast, parserOf)) ?? slow)(input)
}
