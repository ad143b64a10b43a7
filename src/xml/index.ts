/** XML to and from plain objects, and codecs for it. Needs `saxes`. */
export * as Xml from "./Xml.js"
