import { type Offer, type OfferedFlag, quoted, type Script } from "./offers.js"

const complete = (condition: string, what: string): string => `complete -c courier -n ${quoted(condition)} ${what}`

const flagOf = ({ long, short, placeholder, help }: OfferedFlag): string =>
  [
    `-l ${long}`,
    ...(short === undefined ? [] : [`-s ${/\w/.test(short) ? short : quoted(short)}`]),
    ...(placeholder === undefined ? [] : ["-r -F"]),
    ...(help === "" ? [] : [`-d ${quoted(help)}`])
  ].join(" ")

const linesOf = (condition: string, { flags, operands = [] }: Offer): Array<string> => [
  complete(condition, operands === "files" ? "-F" : `-f -a ${quoted(operands.join(" "))}`),
  ...flags.map((flag) => complete(condition, flagOf(flag)))
]

export const fish: Script = (root, commands) => {
  const lines = [
    ...linesOf(`not __courier_runs ${commands.map(({ name }) => name).join(" ")}`, root),
    ...commands.flatMap((each) => [
      complete("test (count (commandline -opc)) = 1", `-a ${each.name} -d ${quoted(each.summary)}`),
      ...linesOf(`__courier_runs ${each.name}`, each)
    ])
  ]
  return `function __courier_runs
  set -l words (commandline -opc)
  contains -- "$words[2]" $argv
end
${lines.join("\n")}
`
}
