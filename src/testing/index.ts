export { type MockRequest, MockTransport, type Routes } from "./MockTransport.js"
export { type Delayed, type FailureOptions, Reply, type ReplyOptions } from "./Reply.js"
export { Chaos, type ChaosCounts, type ChaosOptions } from "./Chaos.js"
export { type ServedRequest, TestServer, type TestServerOptions, type TestServerService } from "./TestServer.js"
