import { SchemaIssue } from "effect"

export const firstIssue = (error) => SchemaIssue.makeFormatterStandardSchemaV1()(error.issue ?? error).issues[0]
