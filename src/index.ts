// The root on Node. What also works in a browser is listed in portable.ts.
export * from "./portable.js"

export { Courier, HttpLive } from "./layers/Courier.js"
/** A `CookieJar` in a file, which outlasts the process. */
export * as FileCookieJar from "./layers/CookieJar/FileCookieJar.js"
/** A `Discovery` that balances the calls to one origin across the targets of a DNS SRV record. */
export * as SrvBackends from "./layers/Discovery/SrvBackends.js"
/** An `HttpCache` on disk, which several processes may share. */
export * as FileCache from "./layers/HttpCache/FileCache.js"
/** WebSockets that open through a client, with heartbeats, reconnection and typed messages. */
export * as WebSocket from "./protocols/WebSocket.js"
/** Saves a URL as a file: whole or not at all, resumed after a break, and checked against a digest. */
export * as Download from "./protocols/Download.js"
export { DownloadError } from "./protocols/download/DownloadError.js"
