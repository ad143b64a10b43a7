import { InputError } from "../InputError.js"

const MAX_DEPTH = 500

/** Writes the syntax tree of operations and fragments, as the `graphql` package builds it, on one line. */
export const printNode = (node: unknown, depth = 0): string => {
  if (node === undefined || node === null) return ""
  if (depth > MAX_DEPTH) throw new InputError(`the GraphQL document is nested more than ${String(MAX_DEPTH)} deep`)
  const fields = node as Readonly<Record<string, unknown>>
  const part = (name: string, before = "", after = ""): string => {
    const text = [fields[name]]
      .flat()
      .map((child) => printNode(child, depth + 1))
      .join(" ")
    return text === "" ? "" : before + text + after
  }
  const directives = (): string => part("directives", " ")
  const selections = (): string => directives() + part("selectionSet", " ")
  const variables = (): string => part("variableDefinitions", "(", ")")

  switch (fields.kind) {
    case "Document":
      return part("definitions")
    case "OperationDefinition":
      return String(fields.operation) + part("name", " ") + variables() + selections()
    case "FragmentDefinition":
      return part("name", "fragment ") + variables() + part("typeCondition", " on ") + selections()
    case "VariableDefinition":
      return part("variable") + part("type", ": ") + part("defaultValue", " = ") + directives()
    case "SelectionSet":
      return `{ ${part("selections")} }`
    case "Field":
      return part("alias", "", ": ") + part("name") + part("arguments", "(", ")") + selections()
    case "FragmentSpread":
      return part("name", "...") + part("arguments", "(", ")") + directives()
    case "InlineFragment":
      return `...${part("typeCondition", " on ")}${selections()}`
    case "Directive":
      return part("name", "@") + part("arguments", "(", ")")
    case "Argument":
    case "FragmentArgument":
    case "ObjectField":
      return part("name") + part("value", ": ")
    case "Variable":
      return part("name", "$")
    case "NamedType":
      return part("name")
    case "ListType":
      return `[${part("type")}]`
    case "NonNullType":
      return `${part("type")}!`
    case "ListValue":
      return `[${part("values")}]`
    case "ObjectValue":
      return `{${part("fields")}}`
    case "StringValue":
      return JSON.stringify(fields.value)
    case "NullValue":
      return "null"
    case "Name":
    case "IntValue":
    case "FloatValue":
    case "BooleanValue":
    case "EnumValue":
      return String(fields.value)
    default:
      throw new InputError(`the GraphQL document holds a ${String(fields.kind)}, which is not part of an operation`)
  }
}
