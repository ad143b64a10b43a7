import * as Command from "@effect/cli/Command"
import * as Effect from "effect/Effect"
import { command, type CourierCommand } from "./frame/command.js"
import { usageError } from "./frame/exit.js"
import { stdout } from "./frame/output.js"

const SHELLS = new Map([
  ["bash", Command.getBashCompletions],
  ["fish", Command.getFishCompletions],
  ["zsh", Command.getZshCompletions]
])

// @effect/cli lists its built-in flags for every command, and this one does not have them.
const BUILT_IN = /(?:--| -l )(?:wizard|log-level|completions|version)\b/
const fitted = (lines: ReadonlyArray<string>): Array<string> =>
  lines.flatMap((line) => {
    if (line.includes("opts=")) return [line.replace(new RegExp(` ${BUILT_IN.source}`, "g"), "")]
    // In fish, -f would keep file names from a flag's value.
    return BUILT_IN.test(line) ? [] : [line.replace(" -r -f ", " -r ")]
  })

export const completions = (root: CourierCommand, others: ReadonlyArray<CourierCommand>): CourierCommand => {
  const self: CourierCommand = command({
    name: "completions",
    usage: "completions SHELL",
    summary: "Print completions for bash, fish or zsh",
    flags: {},
    examples: ["source <(courier completions bash)", "courier completions fish | source"],
    run: (_, operands) => {
      const scriptOf = SHELLS.get(operands.join(" "))
      if (scriptOf === undefined) return Effect.fail(usageError("completions needs a shell: bash, fish or zsh"))
      const tree = Command.withSubcommands(root.parser, [self.parser, ...others.map(({ parser }) => parser)])
      return Effect.flatMap(scriptOf(tree, "courier"), (lines) => stdout.write(`${fitted(lines).join("\n")}\n`))
    }
  })
  return self
}
