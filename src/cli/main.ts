#!/usr/bin/env node
import { createRequire } from "node:module"
import { bench } from "./bench.js"
import { completions } from "./completions.js"
import type { Action, CourierCommand } from "./frame/command.js"
import { dispatch } from "./frame/dispatch.js"
import { stdout } from "./frame/output.js"
import { runProcess } from "./frame/runProcess.js"
import { gen } from "./gen.js"
import { probe } from "./probe.js"
import { request } from "./request.js"

const named: ReadonlyArray<CourierCommand> = [gen, probe, bench]
const commands = [...named, completions(request, named)]

const main = (words: ReadonlyArray<string>): Action => {
  const [first, ...rest] = words
  if (first === "help") return main([...rest.slice(0, 1), "--help"])
  if (first === "--completions") return main(["completions", ...rest])
  if (first === "--version" || first === "-V") {
    const { version } = createRequire(import.meta.url)("../../package.json") as { version: string }
    return stdout.write(`${version}\n`)
  }
  const chosen = commands.find(({ name }) => name === first)
  return chosen === undefined ? dispatch(request, words, commands) : dispatch(chosen, rest)
}

runProcess(main(process.argv.slice(2)))
