// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export class GenerateError extends Error {
  constructor(reason: "Option" | "Spec", message: string)
  readonly _tag = "GenerateError"
  readonly name = "GenerateError"
  readonly reason: "Option" | "Spec"
}

export interface GenerateOptions {
  readonly formats?: Readonly<Record<string, "bigint" | "number" | "string">> | undefined
  readonly name?: string | undefined
  readonly operations?: ReadonlyArray<string> | undefined
  readonly strict?: boolean | undefined
  readonly tags?: ReadonlyArray<string> | undefined
  readonly tolerantEnums?: boolean | undefined
}

export interface Generated {
  readonly code: string
  readonly warnings: ReadonlyArray<$GenerateWarning>
}

export type Json = JsonObject | ReadonlyArray<Json> | boolean | number | string | null

export interface JsonObject {
  readonly [key: string]: Json
}

export interface LoadOptions {
  readonly maxBytes?: number | undefined
  readonly overlays?: ReadonlyArray<URL | string> | undefined
  readonly remoteRefs?: boolean | undefined
}

export interface Spec {
  readonly document: JsonObject
  placeOf(pointer: string): string
  readonly url?: string | undefined
}

export namespace SpecCheck {
  export type Mode = "fail" | "off" | "warn"

  export interface Options {
    readonly baseUrl?: URL | string | undefined
    readonly mode?: SpecCheck.Mode | undefined
    readonly onViolation?: ((violation: SpecCheck.Violation) => effect_Effect.Effect<void> | void) | undefined
    readonly requests?: SpecCheck.Mode | undefined
    readonly responses?: SpecCheck.Mode | undefined
    readonly undocumented?: SpecCheck.Mode | undefined
  }

  export interface Violation {
    readonly message: string
    readonly method: string
    readonly operation: string | undefined
    readonly side: "request" | "response"
    readonly status: number | undefined
    readonly url: string
  }

  export const middleware: (spec: Spec, options?: SpecCheck.Options) => Middleware
}

export class SpecError extends $SpecError_base {
  get message(): string
}

export const generate: (spec: Spec, options?: GenerateOptions) => Generated

export const loadSpec: (source: URL | string, options?: LoadOptions) => effect_Effect.Effect<Spec, SpecError>

declare interface $GenerateWarning {
  readonly message: string
  readonly place: string
}

declare const $SpecError_base: effect_Schema.Class<
  SpecError,
  effect_Schema.TaggedStruct<
    "SpecError",
    {
      readonly description: effect_Schema.String
      readonly place: effect_Schema.String
    }
  >,
  effect_Cause.YieldableError
>
