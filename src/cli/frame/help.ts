import { type CourierCommand, longName } from "./command.js"
import { stdout } from "./output.js"

const heading = (text: string): string => `\n${stdout.paint("bold", text)}`

/** One line for each flag that has help, and the names of the rest. `others` are listed below the usage. */
export const helpOf = (command: CourierCommand, others: ReadonlyArray<CourierCommand>): string => {
  const flags = Object.entries(command.flags).map(([key, flag], index) => {
    const short = flag.short === undefined ? "    " : `-${flag.short}, `
    const label = `${short}--${longName(key)} ${flag.placeholder ?? ""}`
    return { title: command.headings?.[key] ?? (index === 0 ? "Flags" : undefined), label, help: flag.help }
  })
  const width = Math.max(...flags.map(({ label, help }) => (help === "" ? 0 : label.length))) + 2
  const spellings = Object.entries(command.flags)
    .filter(([, { help }]) => help === "")
    .map(([key, { short }]) => (short === undefined ? "" : `-${short}/`) + `--${longName(key)}`)
  const wrapped = spellings.join(" ").match(/\S.{0,77}(?= |$)/g) ?? []
  const usageWidth = Math.max(...others.map(({ usage }) => usage.length)) + 2
  return [
    `${command.summary}.`,
    heading("Usage"),
    `  courier ${command.usage}${flags.length > 0 ? " [FLAGS]" : ""}`,
    ...(others.length === 0 ? [] : [heading("Other commands, each with its own --help")]),
    ...others.map(({ usage, summary }) => `  courier ${usage.padEnd(usageWidth)}${summary}`),
    ...flags.flatMap(({ title, label, help }) => [
      ...(title === undefined ? [] : [heading(title)]),
      ...(help === "" ? [] : [`  ${label.padEnd(width)}${help}`])
    ]),
    ...(wrapped.length === 0 ? [] : [heading("Also, as in curl"), ...wrapped.map((line) => `  ${line}`)]),
    heading("Examples"),
    ...command.examples.map((example) => `  ${example}`),
    ""
  ].join("\n")
}
