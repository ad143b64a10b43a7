import { type Offer, quoted, type Script, spellingsOf } from "./offers.js"

const words = (all: ReadonlyArray<string>): string => quoted(all.join(" "))

const caseOf = (pattern: string, { flags, operands }: Offer): string => {
  const valued = flags.filter(({ placeholder }) => placeholder !== undefined)
  return `    ${pattern})
      flags=${words(flags.flatMap(spellingsOf))}
      valued=${words(valued.flatMap(spellingsOf))}
      operands=${words(operands === "files" ? [] : (operands ?? []))}
      ;;`
}

// With nothing in COMPREPLY, `-o default` has bash offer files, and quote their names.
export const bash: Script = (root, commands) => `_courier() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD - 1]} flags valued operands
  case \${COMP_WORDS[1]} in
${[...commands.map((each) => caseOf(each.name, each)), caseOf("*", root)].join("\n")}
  esac
  ((COMP_CWORD == 1)) && operands=${words(commands.map(({ name }) => name))}
  if [[ " $valued " == *" $previous "* ]]; then
    COMPREPLY=()
  elif [[ $current == -* ]]; then
    COMPREPLY=($(compgen -W "$flags" -- "$current"))
  else
    COMPREPLY=($(compgen -W "$operands" -- "$current"))
  fi
}
complete -o default -F _courier courier
`
