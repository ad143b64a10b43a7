export * as Grpc from "../protocols/Grpc.js"
