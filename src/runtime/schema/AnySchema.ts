import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { lateDecoder } from "./lateDecoder.js"
import { fromLegacyAst } from "./legacyAst.js"
import type { Parser } from "./quickDecoder.js"
import { isStandardSchema, type StandardSchema, validate } from "./StandardSchema.js"

/** A Schema from `effect`, or from the `@effect/schema` package, whose syntax trees are the same. */
export interface AnySchema<R = unknown> {
  readonly Type: unknown
  readonly Context: R
  readonly ast: { readonly _tag: string }
}

export type TypeOf<S extends AnySchema> = S["Type"]

/** What can check a response. */
export type ResponseSchema = AnySchema | StandardSchema

/** What a `ResponseSchema` decodes to. */
export type OutputOf<S> = S extends AnySchema ? S["Type"] : S extends StandardSchema<infer A> ? A : never

/** The services that a schema needs in order to decode. */
export type SchemaContext<S> = S extends AnySchema ? S["Context"] : never

export const isSchema = (value: unknown): value is AnySchema =>
  (typeof value === "function" || (typeof value === "object" && value !== null)) &&
  typeof (value as { readonly ast?: { readonly _tag?: unknown } }).ast?._tag === "string"

export const isResponseSchema = (value: unknown): value is ResponseSchema => isSchema(value) || isStandardSchema(value)

export const astOf = (schema: AnySchema): AST.AST =>
  Schema.isSchema(schema) ? schema.ast : fromLegacyAst(schema.ast as AST.AST)

const compiledOnce = (compile: (ast: AST.AST) => Parser): ((schema: AnySchema) => Parser) => {
  const compiled = new WeakMap<AnySchema, Parser>()
  return (schema) => {
    let parser = compiled.get(schema)
    if (parser === undefined) compiled.set(schema, (parser = compile(astOf(schema))))
    return parser
  }
}

const effectDecoderOf = compiledOnce((ast) => lateDecoder(ast, (part) => ParseResult.decodeUnknown(Schema.make(part))))

export const decoderOf = (schema: ResponseSchema): Parser =>
  isSchema(schema) ? effectDecoderOf(schema) : (input) => validate(schema, input)
export const encoderOf = compiledOnce((ast) => ParseResult.encodeUnknown(Schema.make(ast)))

export const tagsOf = (ast: AST.AST): ReadonlyArray<AST.LiteralValue> => {
  switch (ast._tag) {
    case "Transformation":
    case "Refinement":
      return tagsOf(ast.from)
    case "Suspend":
      return tagsOf(ast.f())
    case "Union":
      return ast.types.flatMap(tagsOf)
    case "TypeLiteral": {
      const tag = ast.propertySignatures.find(({ name }) => name === "_tag")?.type
      return tag?._tag === "Literal" ? [tag.literal] : []
    }
    default:
      return []
  }
}
