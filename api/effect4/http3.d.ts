// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace Http3Transport {
  export interface Options {
    readonly pool?: PoolOptions | undefined
    readonly probeTimeout?: effect4.Input | undefined
    readonly stayOnTcp?: effect4.Input | undefined
  }

  export const layer: (options?: Http3Transport.Options) => effect4.Layer<Transport>

  export const make: (options?: Http3Transport.Options) => effect4.Effect<TransportService, never, effect4.Scope>
}
