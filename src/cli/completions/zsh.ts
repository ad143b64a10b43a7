import { type Offer, type OfferedFlag, quoted, type Script, spellingsOf } from "./offers.js"

/** In the terms of `_arguments`, `=` and `+` let a value be attached to its flag, and `*` lets the flag repeat. */
const specsOf = (flag: OfferedFlag): Array<string> =>
  spellingsOf(flag).map((spelling) => {
    const name = flag.repeats ? `*${spelling}` : spelling
    const help = flag.help === "" ? "" : `[${flag.help.replace(/[[\]:]/g, "\\$&")}]`
    if (flag.placeholder === undefined) return name + help
    return `${name}${spelling.startsWith("--") ? "=" : "+"}${help}:${flag.placeholder.replaceAll(":", "\\:")}:_files`
  })

const argumentsOf = ({ flags, operands = [] }: Offer): string => {
  const action = operands === "files" ? "_files" : `(${operands.join(" ")})`
  const specs = [...flags.flatMap(specsOf), `*:argument:${action}`]
  return ["_arguments -s -S", ...specs.map(quoted)].join(" \\\n        ")
}

const caseOf = (command: Offer): string => `    ${command.name})
      shift words
      ((CURRENT--))
      ${argumentsOf(command)}
      ;;`

// The last lines let it be sourced, or saved as `_courier` in a folder of `$fpath`.
export const zsh: Script = (root, commands) => `#compdef courier

_courier() {
  if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then
    local -a commands=(${commands.map(({ name, summary }) => quoted(`${name}:${summary}`)).join(" ")})
    _describe command commands
    return
  fi
  case $words[2] in
${commands.map(caseOf).join("\n")}
    *)
      ${argumentsOf(root)}
      ;;
  esac
}

if [[ $funcstack[1] == _courier ]]; then
  _courier "$@"
else
  compdef _courier courier
fi
`
