import * as Xml from "./Xml.js"

export {
  /** XML to and from plain objects, and codecs for it. Needs `saxes`. */
  Xml
}
