import { integer, list, type Reader, toggle, value } from "../frame/flag.js"
import { connectionFlags, credentialFlags, headerFlags } from "../http/flags.js"

export const filled: Reader<string> = (word) => {
  if (word.trim() === "") throw new Error("must not be empty")
  return word
}

const { header, userAgent, referer, cookie } = headerFlags

/** The flags of `gen` that say how the spec is read. */
export const loadFlags = {
  overlay: list("FILE", filled, "Patch the spec with this OpenAPI Overlay"),
  remoteRefs: toggle("Fetch $refs to http: and https: URLs"),
  maxBytes: value("N", integer(1), "The limit for all files read. Default: 64 MiB"),
  header,
  userAgent,
  referer,
  cookie,
  ...credentialFlags,
  ...connectionFlags
}
