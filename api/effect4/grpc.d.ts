// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace Grpc {
  export type MethodOptions = Omit<connectrpc_connect.CallOptions, "signal">

  export type Options<C extends $AnyClient | undefined = undefined> = $RpcOptions & $ClientOption<C>

  export type ServiceClient<Service extends bufbuild_protobuf.DescService> = {
    readonly [Name in keyof Service["method"]]: $Method<Service["method"][Name]>
  }

  export const client: <Service extends bufbuild_protobuf.DescService, C extends $AnyClient | undefined = undefined>(
    service: Service,
    options?: Grpc.Options<C>
  ) => effect_Effect.Effect<Grpc.ServiceClient<Service>, HttpError, $ClientContext<C>>

  export const transport: <C extends $AnyClient | undefined = undefined>(
    options?: Grpc.Options<C>
  ) => effect_Effect.Effect<connectrpc_connect.Transport, HttpError, $ClientContext<C>>
}

declare type $AnyClient = Client<unknown, unknown>

declare type $ClientContext<C> = C extends Client<unknown, infer R> ? R : Http

declare interface $ClientOption<C extends $AnyClient | undefined> {
  readonly client?: C
}

declare type $Method<M extends bufbuild_protobuf.DescMethod> = M["methodKind"] extends "server_streaming" | "unary"
  ? (request: bufbuild_protobuf.MessageInitShape<M["input"]>, options?: Grpc.MethodOptions) => $Reply<M, never, never>
  : <E = never, R = never>(
      requests: effect_Stream.Stream<bufbuild_protobuf.MessageInitShape<M["input"]>, E, R>,
      options?: Grpc.MethodOptions
    ) => $Reply<M, E, R>

declare type $Protocol = "connect" | "grpc" | "grpc-web"

declare type $Reply<M extends bufbuild_protobuf.DescMethod, E, R> = M["methodKind"] extends "client_streaming" | "unary"
  ? effect_Effect.Effect<bufbuild_protobuf.MessageShape<M["output"]>, E | connectrpc_connect.ConnectError, R>
  : effect_Stream.Stream<bufbuild_protobuf.MessageShape<M["output"]>, E | connectrpc_connect.ConnectError, R>

declare type $RpcOptions = Omit<Options, $SetByProtocol> & {
  readonly acceptCompression?: ReadonlyArray<connectrpc_connect.Compression> | undefined
  readonly binaryOptions?: connectrpc_connect.CommonTransportOptions["binaryOptions"] | undefined
  readonly idempotent?: ((method: bufbuild_protobuf.DescMethod) => boolean) | undefined
  readonly interceptors?: ReadonlyArray<connectrpc_connect.Interceptor> | undefined
  readonly jsonOptions?: connectrpc_connect.CommonTransportOptions["jsonOptions"] | undefined
  readonly maxMessageBytes?: number | undefined
  readonly protocol?: $Protocol | undefined
  readonly sendCompression?: connectrpc_connect.Compression | undefined
  readonly useBinaryFormat?: boolean | undefined
  readonly useHttpGet?: boolean | undefined
}

declare type $SetByProtocol =
  "classify" | "compress" | "decompress" | "idempotent" | "maxBodyBytes" | "ok" | "redirects"
