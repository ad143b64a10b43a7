export { type MockRequest, MockTransport, type Routes } from "./MockTransport.js"
export { type Delayed, type FailureOptions, Reply, type ReplyOptions } from "./Reply.js"
