// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace JsonSchema {
  export interface Options {
    readonly ajv?: Pick<ajv.Ajv, "compile"> | undefined
  }

  export const make: <A = unknown>(schema: boolean | object, options?: JsonSchema.Options) => effect_Schema.Codec<A>
}
