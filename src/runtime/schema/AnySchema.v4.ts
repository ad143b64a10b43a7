import * as Exit from "effect/Exit"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as Either from "../../v4/Either.js"
import { decodeUnknown } from "../../v4/ParseResult.js"
import { lateDecoder } from "./lateDecoder.js"
import type { Parser } from "./quickDecoder.js"
import { isStandardSchema, type StandardSchema, validate } from "./StandardSchema.js"

/** A Schema from `effect`. */
export interface AnySchema<R = unknown> {
  readonly Type: unknown
  readonly DecodingServices: R
  readonly EncodingServices: R
  readonly ast: { readonly _tag: string }
}
export type TypeOf<S extends AnySchema> = S["Type"]
/** What can check a response. */
export type ResponseSchema = AnySchema | StandardSchema
/** What a `ResponseSchema` decodes to. */
export type OutputOf<S> = S extends AnySchema ? S["Type"] : S extends StandardSchema<infer A> ? A : never
/** The services that a schema needs in order to decode. */
export type SchemaContext<S> = S extends AnySchema ? S["DecodingServices"] : never

export const isSchema = (value: unknown): value is AnySchema => Schema.isSchema(value)
export const isResponseSchema = (value: unknown): value is ResponseSchema => isSchema(value) || isStandardSchema(value)
export const astOf = (schema: AnySchema): AST.AST => schema.ast as AST.AST

const compiledOnce = (compile: (ast: AST.AST) => Parser): ((schema: AnySchema) => Parser) => {
  const compiled = new WeakMap<AnySchema, Parser>()
  return (schema) => {
    let parser = compiled.get(schema)
    if (parser === undefined) {
      const parse = compile(astOf(schema))
      parser = (input) => {
        const outcome = parse(input)
        return Exit.isExit(outcome) && outcome._tag === "Success" ? Either.right(outcome.value) : outcome
      }
      compiled.set(schema, parser)
    }
    return parser
  }
}

const effectDecoderOf = compiledOnce((ast) => lateDecoder(ast, (part) => decodeUnknown(Schema.make(part))))

export const decoderOf = (schema: ResponseSchema): Parser =>
  isSchema(schema) ? effectDecoderOf(schema) : (input) => validate(schema, input)
export const encoderOf = compiledOnce((ast) => decodeUnknown(Schema.make(AST.flip(ast))))

export const tagsOf = (given: AST.AST): ReadonlyArray<AST.LiteralValue> => {
  const ast = AST.toEncoded(given)
  if (ast._tag === "Suspend") return tagsOf(ast.thunk())
  if (ast._tag === "Union") return ast.types.flatMap(tagsOf)
  const tag = ast._tag === "Objects" ? ast.propertySignatures.find(({ name }) => name === "_tag")?.type : undefined
  return tag?._tag === "Literal" ? [tag.literal] : []
}
