// The root on Node. What also works in a browser is listed in portable.ts.
export * from "./portable.js"

export { Courier, HttpLive } from "./layers/Courier.js"
export * as FileCookieJar from "./layers/CookieJar/FileCookieJar.js"
export * as SrvBackends from "./layers/Discovery/SrvBackends.js"
export * as FileCache from "./layers/HttpCache/FileCache.js"
export * as WebSocket from "./protocols/WebSocket.js"
export * as Download from "./protocols/Download.js"
export { DownloadError } from "./protocols/download/DownloadError.js"
