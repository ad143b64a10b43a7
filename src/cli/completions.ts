import * as Effect from "effect/Effect"
import { bash } from "./completions/bash.js"
import { fish } from "./completions/fish.js"
import { offerOf } from "./completions/offers.js"
import { zsh } from "./completions/zsh.js"
import { command, type CourierCommand } from "./frame/command.js"
import { usageError } from "./frame/exit.js"
import { stdout } from "./frame/output.js"

const SCRIPTS = { bash, fish, zsh }
const SHELL_NAMES = ["bash", "fish", "zsh"] as const

export const completions = (root: CourierCommand, others: ReadonlyArray<CourierCommand>): CourierCommand => {
  const self: CourierCommand = command({
    name: "completions",
    usage: "completions SHELL",
    summary: "Print completions for bash, fish or zsh",
    flags: {},
    operands: SHELL_NAMES,
    examples: ["source <(courier completions bash)", "courier completions fish | source"],
    run: (_, operands) => {
      const shell = SHELL_NAMES.find((name) => name === operands.join(" "))
      if (shell === undefined) return Effect.fail(usageError("completions needs a shell: bash, fish or zsh"))
      return stdout.write(SCRIPTS[shell](offerOf(root), [...others, self].map(offerOf)))
    }
  })
  return self
}
