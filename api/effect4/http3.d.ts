// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace Http3Transport {
  export interface Options {
    readonly pool?: PoolOptions | undefined
    readonly probeTimeout?: effect_Duration.Input | undefined
    readonly stayOnTcp?: effect_Duration.Input | undefined
  }

  export const layer: (options?: Http3Transport.Options) => effect_Layer.Layer<Transport>

  export const make: (
    options?: Http3Transport.Options
  ) => effect_Effect.Effect<TransportService, never, effect_Scope.Scope>
}
