import type { DescMethod } from "@bufbuild/protobuf"
import type { Interceptor } from "@connectrpc/connect"
import type { CommonTransportOptions, Compression } from "@connectrpc/connect/protocol"
import type { Protocol } from "../../rules/http/grpc.js"
import type { Options } from "../../schemas/Options.js"
import * as read from "../../options/read.js"

type SetByProtocol = "classify" | "compress" | "decompress" | "idempotent" | "maxBodyBytes" | "ok" | "redirects"

export type RpcOptions = Omit<Options, SetByProtocol> & {
  /** Default: `"grpc"`, which needs HTTP/2. */
  readonly protocol?: Protocol | undefined
  /** Declares more methods idempotent, besides those that have an `idempotency_level`. */
  readonly idempotent?: ((method: DescMethod) => boolean) | undefined
  /** For a message that is received. Default: 4 MiB. */
  readonly maxMessageBytes?: number | undefined
  /** Connect's interceptors, which run outside the client's retries. Default: none. */
  readonly interceptors?: ReadonlyArray<Interceptor> | undefined
  /** `false` sends JSON. Default: `true`. */
  readonly useBinaryFormat?: boolean | undefined
  /** For Connect: sends unary methods that have no side effects as GETs, which can be cached. Default: `false`. */
  readonly useHttpGet?: boolean | undefined
  /** How messages are read and written as JSON. Default: Protobuf-ES's own. */
  readonly jsonOptions?: CommonTransportOptions["jsonOptions"] | undefined
  /** How messages are read and written in the binary format. Default: Protobuf-ES's own. */
  readonly binaryOptions?: CommonTransportOptions["binaryOptions"] | undefined
  /** For messages over 1 KiB. Default: none. */
  readonly sendCompression?: Compression | undefined
  /** What the server may compress its messages with. Default: none. */
  readonly acceptCompression?: ReadonlyArray<Compression> | undefined
}

export interface Settings {
  readonly protocol: Protocol
  readonly idempotent: (method: DescMethod) => boolean
  readonly connect: Omit<CommonTransportOptions, "httpClient">
  /** For the client, which checks them. */
  readonly shared: Options
}

const MAX_ENVELOPE_BYTES = 0xffffffff

const readLimit = read.number(
  "a whole number of bytes from 1 to 4294967295",
  (value) => Number.isInteger(value) && value > 0 && value <= MAX_ENVELOPE_BYTES
)

export const readSettings = (options: RpcOptions): Settings => {
  const { protocol = "grpc", idempotent = () => false, maxMessageBytes = 4 * 1024 * 1024, ...others } = options
  const { interceptors = [], useBinaryFormat = true, useHttpGet = false, jsonOptions, binaryOptions, ...rest } = others
  const { sendCompression = null, acceptCompression = [], ...shared } = rest
  read.list(read.record)(acceptCompression, "acceptCompression")
  if (sendCompression !== null) read.record(sendCompression, "sendCompression")
  return {
    protocol: read.oneOf("grpc", "grpc-web", "connect")(protocol, "protocol"),
    idempotent: read.callback<Settings["idempotent"]>()(idempotent, "idempotent"),
    connect: {
      baseUrl: String(shared.baseUrl ?? ""),
      interceptors: [...read.list(read.callback<Interceptor>())(interceptors, "interceptors")],
      useBinaryFormat: read.boolean(useBinaryFormat, "useBinaryFormat"),
      useHttpGet: read.boolean(useHttpGet, "useHttpGet"),
      jsonOptions: jsonOptions ?? {},
      binaryOptions: binaryOptions ?? {},
      sendCompression,
      acceptCompression: [...acceptCompression],
      compressMinBytes: 1024,
      readMaxBytes: readLimit(maxMessageBytes, "maxMessageBytes"),
      writeMaxBytes: MAX_ENVELOPE_BYTES
    },
    // A client's keys are for its REST calls, and would let any method be repeated.
    shared: { ...shared, idempotencyKey: shared.idempotencyKey ?? false }
  }
}
