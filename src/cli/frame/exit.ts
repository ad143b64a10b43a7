import * as Data from "effect/Data"
import { messageOf } from "../../rules/InputError.js"

/** Scripts depend on these numbers. docs/3-reference/cli.md lists them. */
export const ExitCode = {
  ok: 0,
  /** The command ran, and what it checked does not hold. */
  check: 1,
  usage: 2,
  /** A local file cannot be read, understood or written. */
  file: 3,
  clientStatus: 4,
  serverStatus: 5,
  network: 6,
  tls: 7,
  timeout: 8,
  /** A response came that cannot be used. */
  response: 9,
  internal: 70
} as const

/** Ends the command with an exit code. Its message, unless empty, is printed as one line on standard error. */
export class Failure extends Data.TaggedError("Failure")<{
  readonly exit: keyof typeof ExitCode
  readonly message: string
}> {}

export const usageError = (message: string): Failure => new Failure({ exit: "usage", message })

/** `action` is a phrase such as `read a.json`. Node's code, system call and path are left out of the cause. */
export const fileError = (action: string, error: unknown): Failure =>
  new Failure({ exit: "file", message: `cannot ${action}: ${messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*/s, "$1")}` })
