// The grammar of curl's --form: `text`, `<file` or `@file,file`, each followed by settings such as `;type=`.
export interface FormItem {
  /** The text, or the file's path. */
  readonly content: string
  type?: string
  filename?: string
  encoder?: string
  /** Lines, or `@FILE` for those in a file. */
  readonly headers: Array<string>
}

const SETTING = String.raw`;\s*(?:type|filename|headers|encoder)=`

/** `isList` is for files, of which a comma starts the next. */
export const itemsOf = (value: string, isList: boolean): ReadonlyArray<FormItem> => {
  let rest = value
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const found = pattern.exec(rest)
    if (found) rest = rest.slice(found[0].length)
    return found
  }
  // curl also ends a word at a semicolon that starts no setting, and drops what follows. Here that is kept.
  const toEnd = new RegExp(`^.*?(?=${SETTING}|${isList ? ",|" : ""}$)`, "is")
  const plain = (): string => (take(toEnd)?.[0] ?? "").replace(/^[ \t]+|(?<![ \t\r\n])[ \t\r\n]+$/g, "")
  const word = (): string => {
    const quoted = take(/^[ \t]*"((?:\\["\\]|\\(?!["\\])|[^"\\])*)"/)?.[1]
    const text = plain()
    return quoted === undefined ? text : quoted.replace(/\\(["\\])/g, "$1")
  }

  const items: Array<FormItem> = []
  do {
    const item: FormItem = { content: word(), headers: [] }
    for (let found = take(/^;\s*(\w+)=/); found; found = take(/^;\s*(\w+)=/)) {
      const name = found[1]?.toLowerCase()
      if (name === "headers") item.headers.push(word())
      else item[name as "type" | "filename" | "encoder"] = word()
    }
    items.push(item)
  } while (take(/^,/))
  return items
}
