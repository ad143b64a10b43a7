// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export class PresignError extends $PresignError_base<{
  readonly message: string
}> {}

export namespace SigV4 {
  export interface AwsCredentials {
    readonly accessKeyId: string
    readonly expiration?: Date | undefined
    readonly secretAccessKey: string
    readonly sessionToken?: string | undefined
  }

  export type Options<
    Id = Secret,
    Key = Secret,
    Token = Secret,
    From = SigV4.Provider,
    Region = string,
    Where = Origin
  > = $Origins<Where> &
    $KeyOptions<Id, Key, Token, From> &
    $ServiceOptions<Region> & {
      readonly payload?: "signed" | "unsigned" | undefined
      readonly signSessionToken?: boolean | undefined
    }

  export type PresignOptions<R = never> = $KeyOptions<Secret<R>, Secret<R>, Secret<R>, SigV4.Provider<R>> &
    $ServiceOptions<effect_Config.Config<string> | string> & {
      readonly expiresIn?: effect_Duration.Input | undefined
      readonly headers?: Readonly<Record<string, string | undefined>> | undefined
      readonly method?: string | undefined
    }

  export type Provider<R = never> =
    (() => PromiseLike<SigV4.AwsCredentials>) | effect_Effect.Effect<SigV4.AwsCredentials, unknown, R>

  export const layer: <
    Id extends Secret<unknown> = never,
    Key extends Secret<unknown> = never,
    Token extends Secret<unknown> = never,
    From extends SigV4.Provider<unknown> = never,
    Region extends effect_Config.Config<string> | string = string,
    Where extends $LayerOrigin = Origin
  >(
    options: SigV4.Options<Id, Key, Token, From, Region, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Id | Key | Region | Token | Where>, $ContextOf<From | Id | Key | Token>>

  export const make: (options: SigV4.Options) => Credential

  export const presign: <R = never>(
    target: URL | string,
    options: SigV4.PresignOptions<R>
  ) => effect_Effect.Effect<effect_Redacted.Redacted, PresignError, R>
}

declare type $ContextOf<Given> = $ContextOf$2<Extract<Given, effect_Effect.Effect<unknown, unknown, unknown>>>

declare type $ContextOf$2<Out> = [Out] extends [never]
  ? never
  : [Out] extends [effect_Effect.Effect<unknown, unknown, infer R>]
    ? R
    : never

declare type $ErrorOf<Given> = [Extract<Given, effect_Config.Config<unknown>>] extends [never]
  ? never
  : effect_Config.ConfigError

declare type $KeyOptions<Id = Secret, Key = Secret, Token = Secret, From = SigV4.Provider> =
  | {
      readonly accessKeyId: Id
      readonly provider?: undefined
      readonly secretAccessKey: Key
      readonly sessionToken?: Token | undefined
    }
  | {
      readonly accessKeyId?: undefined
      readonly provider: From
      readonly secretAccessKey?: undefined
      readonly sessionToken?: undefined
    }

declare type $LayerOrigin = Origin | effect_Config.Config<Origin>

declare interface $Origins<Given = Origin> {
  readonly origin: Given
}

declare const $PresignError_base: new <A extends Record<string, any> = {}>(
  args: effect_Types.VoidIfEmpty<{
    readonly [P in keyof A as P extends "_tag" ? never : P]: A[P]
  }>
) => effect_Cause.YieldableError & {
  readonly _tag: "PresignError"
} & Readonly<A>

declare interface $ServiceOptions<Region = string> {
  readonly doubleEncode?: boolean | undefined
  readonly normalizePath?: boolean | undefined
  readonly region: Region
  readonly service: string
}
