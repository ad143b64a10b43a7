// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace Xml {
  export type Options = $ReadOptions

  export const codec: (options?: Xml.Options) => Codec

  export const codecs: (options?: Xml.Options) => Codecs

  export const parse: (source: Uint8Array | string, options?: Xml.Options) => unknown

  export const stringify: (document: unknown) => string
}

declare interface $ReadOptions {
  readonly arrays?: ReadonlyArray<string> | undefined
  readonly stripPrefixes?: boolean | undefined
}
