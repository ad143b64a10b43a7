import type * as Option from "effect/Option"
import type { Scalar } from "./Options.js"

/** What fills a variable of an RFC 6570 template. */
export type PathValue = Scalar | ReadonlyArray<Scalar> | Readonly<Record<string, Scalar>>

type OptionalValue = PathValue | Option.Option<PathValue> | null | undefined

type Expressions<Template, Found = never> = Template extends `${string}{${infer Expression}}${infer Rest}`
  ? Expressions<Rest, Found | Expression>
  : Found

type Names<List> = List extends `${infer First},${infer Rest}`
  ? Names<First> | Names<Rest>
  : List extends `${infer Name}*`
    ? Name
    : List extends `${infer Name}:${string}`
      ? Name
      : List & string

type RequiredIn<Expression> = Expression extends `${"?" | "&"}${string}`
  ? never
  : Expression extends `${"+" | "#" | "." | "/" | ";"}${infer List}`
    ? Names<List>
    : Names<Expression>

type OptionalIn<Expression> = Expression extends `${"?" | "&"}${infer List}` ? Names<List> : never

export type RequiredNames<Url> = RequiredIn<Expressions<Url>>

// The compiler prints this name on the first line of the error for a `path` that lacks a variable.
type RequiresEveryVariableOf<Url> = Readonly<Record<RequiredNames<Url>, PathValue>> &
  Partial<Readonly<Record<OptionalIn<Expressions<Url>>, OptionalValue>>>

// The compiler prints this name on the first line of the error for options without `path`.
type RequiresPath<Url> = { readonly path: RequiresEveryVariableOf<Url> }

/** `path` fills the URL's template, and must have exactly its variables. Without it, the URL is not expanded. */
export type PathOption<Url> = [Expressions<Url>] extends [never]
  ? { readonly path?: (string extends Url ? Readonly<Record<string, OptionalValue>> : never) | undefined }
  : [RequiredNames<Url>] extends [never]
    ? { readonly path?: RequiresEveryVariableOf<Url> | undefined }
    : RequiresPath<Url>
