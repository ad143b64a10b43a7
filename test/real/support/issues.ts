import { ParseResult } from "effect"

export const firstIssue = (error) => ParseResult.ArrayFormatter.formatErrorSync(error)[0]
