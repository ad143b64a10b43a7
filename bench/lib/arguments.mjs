// Reads a benchmark's command line. A mistake ends the process with 2, since 1 means a miss.
import { parseArgs } from "node:util"

export const refuse = (message) => {
  console.error(message)
  process.exit(2)
}

export const readArguments = (options) => {
  try {
    return parseArgs({ options, allowPositionals: true })
  } catch (error) {
    return refuse(error.message)
  }
}

export const wholeNumber = (flag, text, least = 0) =>
  /^\d{1,9}$/.test(text) && Number(text) >= least
    ? Number(text)
    : refuse(`--${flag} must be a whole number from ${least}, not ${text}.`)

/** The names that were given, or all the known ones if none was. */
export const choose = (kind, given, known) => {
  const unknown = given.filter((name) => !known.includes(name))
  if (unknown.length > 0) refuse(`No ${kind} is named ${unknown.join(" or ")}. There are: ${known.join(", ")}.`)
  return given.length > 0 ? given : known
}
