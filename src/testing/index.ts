export { type MockRequest, MockTransport, type Routes } from "./MockTransport.js"
export { Reply, type ReplyOptions } from "./Reply.js"
