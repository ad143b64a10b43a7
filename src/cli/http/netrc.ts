import { bareHostname, percentDecoded } from "../../rules/url/url.js"

interface Entry {
  /** The `default` entry has none. */
  readonly machine: string | undefined
  username: string
  password: string
}

/** A macro, which runs to an empty line, a comment, a quoted word or a plain one. */
const TOKEN = /macdef\s[^]*?(?:\n\r?\n|$)|#.*|"((?:\\.|[^"\\])*)"|(\S+)/g
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" }

const entriesOf = (text: string): ReadonlyArray<Entry> => {
  const words = [...text.matchAll(TOKEN)]
    .flatMap(
      ([, quoted, plain]) => quoted?.replace(/\\(.)/g, (_, each: string) => ESCAPES[each] ?? each) ?? plain ?? []
    )
    .values()
  const value = (): string => words.next().value ?? ""
  const entries: Array<Entry> = []
  for (const word of words) {
    const entry = entries.at(-1)
    if (word === "machine" || word === "default")
      entries.push({ machine: word === "machine" ? value().toLowerCase() : undefined, username: "", password: "" })
    else if (entry && word === "login") entry.username = value()
    else if (entry && word === "password") entry.password = value()
    else if (word === "account") value()
  }
  return entries
}

/** The first login that a netrc file has for the URL's host, and for its user if it names one. */
export const loginIn = (text: string, url: URL): { username: string; password: string } | undefined => {
  const [host, user] = [bareHostname(url), percentDecoded(url.username)]
  const entry = entriesOf(text).find(({ machine = host, username }) => machine === host && (!user || user === username))
  return entry && (entry.username || entry.password)
    ? { username: entry.username, password: entry.password }
    : undefined
}
