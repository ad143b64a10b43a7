// How a block is checked, by its language. One that is not listed is refused, so that no code goes unchecked.
import { spawnSync } from "node:child_process"

/** JavaScript is compiled as the TypeScript that it also is. */
const COMPILED = ["ts", "typescript", "js", "javascript"]
const NOT_CODE = ["text", "console", "md"]

export const isCompiled = ({ language }) => COMPILED.includes(language)

const jsonFault = (code) => {
  try {
    JSON.parse(code)
  } catch (error) {
    return error.message
  }
}

const shellFault = (code) => {
  const { status, stderr, error } = spawnSync("bash", ["-n"], { input: code, encoding: "utf8" })
  return status === 0 ? undefined : String(error ?? stderr).trim()
}

/** What is wrong with a block, short of what the compiler finds. */
export const faultOf = ({ language, code }) => {
  if (COMPILED.includes(language))
    return /@ts-(?:ignore|nocheck)/.test(code) ? "a block may not turn the compiler off" : undefined
  if (language === "json") return jsonFault(code)
  if (language === "sh") return shellFault(code)
  if (!NOT_CODE.includes(language))
    return `fence this block, as one of: ${[...COMPILED, "json", "sh", ...NOT_CODE].join(", ")}`
}
