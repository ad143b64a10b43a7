// The flags that every command which sends requests shares. A flag with no help is a spelling of curl's, listed in the docs.
import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"

const placed: Flag.Reader<{ readonly text: string; readonly position: number }> = (text, position) => ({
  text,
  position
})

export const headerFlags = {
  request: Flag.value("METHOD", Flag.text, "The method, as written", "X"),
  header: Flag.list("'NAME: VALUE'", Flag.text, "Add a header, or those in @FILE", "H"),
  userAgent: Flag.value("TEXT", Flag.text, "", "A"),
  referer: Flag.value("URL", Flag.text, "", "e"),
  cookie: Flag.list("NAME=VALUE", Flag.text, "", "b"),
  head: Flag.toggle("", "I")
}

export const bodyFlags = {
  data: Flag.list("DATA", placed, "Send a form; @FILE and @- read it", "d"),
  dataBinary: Flag.list("DATA", placed, "The same, keeping a file's line breaks"),
  dataRaw: Flag.list("DATA", placed, ""),
  dataUrlencode: Flag.list("NAME=TEXT", placed, ""),
  get: Flag.toggle("", "G"),
  form: Flag.list("NAME=VALUE", placed, "Send multipart; NAME=@FILE attaches a file", "F"),
  formString: Flag.list("NAME=TEXT", placed, "")
}

export const credentialFlags = {
  user: Flag.value("USER:PASSWORD", Flag.text, "Basic authentication, or Digest with --digest", "u"),
  digest: Flag.toggle(""),
  bearer: Flag.value("TOKEN", Flag.text, "A bearer token; @FILE reads any secret"),
  hmac: Flag.value("SECRET", Flag.text, "Sign with HMAC-SHA256"),
  awsSigv4: Flag.value("SCOPE", Flag.text, "Sign for aws:amz:REGION:SERVICE")
}

export const connectionFlags = {
  maxTime: Flag.value("TIME", Flag.timeLimit, "Give up on a request after this long", "m"),
  connectTimeout: Flag.value("TIME", Flag.timeLimit, "The same for connecting (10s)"),
  maxRedirs: Flag.value("N", Flag.integer(0), "Redirects to follow (10)"),
  proxy: Flag.value("URL", Flag.text, "An HTTP, HTTPS or SOCKS5 proxy", "x"),
  insecure: Flag.toggle("Do not check the server's certificate", "k"),
  cacert: Flag.value("FILE", Flag.text, "Also trust this authority"),
  cert: Flag.value("FILE", Flag.text, "A client certificate, with --key FILE", "E"),
  key: Flag.value("FILE", Flag.text, ""),
  pass: Flag.value("PHRASE", Flag.text, ""),
  unixSocket: Flag.value("PATH", Flag.text, "Connect through this socket"),
  location: Flag.toggle("", "L"),
  compressed: Flag.toggle(""),
  silent: Flag.toggle("No progress bar, notes or warnings", "s"),
  showError: Flag.toggle("", "S")
}

export type HeaderFlags = Values<typeof headerFlags>
export type BodyFlags = Values<typeof bodyFlags>
export type CredentialFlags = Values<typeof credentialFlags>
export type ConnectionFlags = Values<typeof connectionFlags>
