/** Decodes and parses a page, and finds its links. */
export * as Html from "./Html.js"
/** Middleware that sends a `Referer` without leaking a page's query. */
export * as Referer from "./Referer.js"
/** Middleware that rotates the `User-Agent`. */
export * as UserAgent from "./UserAgent.js"
