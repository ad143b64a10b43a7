import * as Html from "./Html.js"
import * as Referer from "./Referer.js"
import * as UserAgent from "./UserAgent.js"

export {
  /** Decodes and parses a page, and finds its links. */
  Html,
  /** Middleware that sends a `Referer` without leaking a page's query. */
  Referer,
  /** Middleware that rotates the `User-Agent`. */
  UserAgent
}
