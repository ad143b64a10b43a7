import { InputError } from "../InputError.js"

export interface Operation {
  readonly kind: "query" | "mutation" | "subscription"
  readonly name: string | undefined
}

const isKind = (word: string): word is Operation["kind"] => /^(?:query|mutation|subscription)$/.test(word)

const endOfString = (text: string, from: number, quote: string): number => {
  for (let at = from; at < text.length; at++) {
    if (text.startsWith(quote, at)) return at + quote.length
    if (text[at] === "\\" && (quote === '"' || text.startsWith(quote, at + 1))) at += quote.length
  }
  throw new InputError("the GraphQL document has a string that does not end")
}

/** Names, brackets and `@`. Comments and strings, where any word may stand, are passed over. */
function* tokensOf(text: string): Generator<string> {
  const token = /#[^\r\n]*|"""|"|\w+|[{}()@]/g
  for (let found = token.exec(text); found; found = token.exec(text)) {
    if (found[0].startsWith('"')) token.lastIndex = endOfString(text, token.lastIndex, found[0])
    else if (!found[0].startsWith("#")) yield found[0]
  }
}

/** The operations of a document. The rest of its syntax is for the server to judge. */
export const operationsIn = (text: string): ReadonlyArray<Operation> => {
  const operations: Array<Operation> = []
  let head: Array<string> = []
  let depth = 0
  for (const token of tokensOf(text)) {
    if (depth === 0) head.push(token)
    if (token === "{" || token === "(") depth++
    else if ((token === "}" || token === ")") && --depth < 0) break
    if (token !== "}" || depth > 0) continue
    const [first = "", second = ""] = head
    if (first === "{") operations.push({ kind: "query", name: undefined })
    else if (isKind(first)) operations.push({ kind: first, name: /^\w/.test(second) ? second : undefined })
    head = []
  }
  if (depth !== 0) throw new InputError("the GraphQL document has an unmatched bracket")
  return operations
}

/** The operation that the server will run. */
export const chooseOperation = (operations: ReadonlyArray<Operation>, name: string | undefined): Operation => {
  const [chosen, ...others] = name === undefined ? operations : operations.filter((each) => each.name === name)
  if (chosen && others.length === 0) return chosen
  const problem = `the GraphQL document has ${chosen ? "several operations" : "no operation"}`
  if (name !== undefined) throw new InputError(`${problem} named "${name}"`)
  throw new InputError(chosen ? `${problem}, so option "operationName" is required` : problem)
}
