export * as Html from "./Html.js"
export * as Referer from "./Referer.js"
export * as UserAgent from "./UserAgent.js"
