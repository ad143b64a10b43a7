/** gRPC, gRPC-Web and Connect through a client. Needs `@connectrpc/connect` and `@bufbuild/protobuf`. */
export * as Grpc from "../protocols/Grpc.js"
