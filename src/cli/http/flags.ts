// The flags that every command which sends requests shares. A flag with no help is a spelling of curl's, listed by name.
import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"
import { connectTo, resolve } from "./detours.js"

const { placed } = Flag

const fileType =
  <const A extends string>(...types: ReadonlyArray<A>): Flag.Reader<A> =>
  (text, position) =>
    Flag.oneOf(...types)(text.toUpperCase(), position)

/** To curl, -1 is no limit. A loop must still end. */
const redirectCount: Flag.Reader<number> = (text, position) => (text === "-1" ? 1000 : Flag.integer(0)(text, position))

export const headerFlags = {
  request: Flag.value("METHOD", Flag.text, "The method", "X"),
  header: Flag.list("'NAME: VALUE'", Flag.text, "Add a header, or those in @FILE", "H"),
  userAgent: Flag.value("TEXT", Flag.text, "", "A"),
  referer: Flag.value("URL", Flag.text, "", "e"),
  cookie: Flag.list("NAME=VALUE", Flag.text, "", "b"),
  head: Flag.toggle("", "I")
}

export const bodyFlags = {
  data: Flag.list("DATA", placed, "Send a form; @FILE and @- read it", "d"),
  dataBinary: Flag.list("DATA", placed, "The same, keeping a file's line breaks"),
  dataAscii: Flag.list("DATA", placed, ""),
  dataRaw: Flag.list("DATA", placed, ""),
  dataUrlencode: Flag.list("NAME=TEXT", placed, ""),
  urlQuery: Flag.list("NAME=TEXT", Flag.text, "Add to the query, encoded"),
  get: Flag.toggle("", "G"),
  form: Flag.list("NAME=VALUE", placed, "Send multipart; NAME=@FILE attaches a file", "F"),
  formString: Flag.list("NAME=TEXT", placed, ""),
  url: Flag.operand("URL"),
  globoff: Flag.toggle("", "g"),
  pathAsIs: Flag.toggle("")
}

export const credentialFlags = {
  user: Flag.value("USER:PASSWORD", Flag.text, "Basic authentication, or Digest with --digest", "u"),
  digest: Flag.toggle(""),
  basic: Flag.toggle(""),
  oauth2Bearer: Flag.value("TOKEN", Flag.text, ""),
  netrcFile: Flag.value("FILE", Flag.text, "Take the host's login from a netrc file"),
  bearer: Flag.value("TOKEN", Flag.text, "A bearer token; @FILE reads any secret"),
  hmac: Flag.value("SECRET", Flag.text, "Sign with HMAC-SHA256"),
  awsSigv4: Flag.value("SCOPE", Flag.text, "Sign for aws:amz:REGION:SERVICE")
}

export const connectionFlags = {
  maxTime: Flag.value("TIME", Flag.timeLimit, "Give up on a request after this long", "m"),
  connectTimeout: Flag.value("TIME", Flag.timeLimit, "The same for connecting (10s)"),
  maxRedirs: Flag.value("N", redirectCount, "Redirects to follow (10)"),
  proxy: Flag.value("URL", Flag.text, "An HTTP, HTTPS or SOCKS5 proxy", "x"),
  proxyUser: Flag.value("USER:PASSWORD", Flag.text, "", "U"),
  noproxy: Flag.value("HOSTS", Flag.text, "Reach these without the proxy"),
  insecure: Flag.toggle("Do not check the server's certificate", "k"),
  cacert: Flag.value("FILE", Flag.text, "Also trust this authority"),
  cert: Flag.value("FILE", Flag.text, "A client certificate: PEM or PKCS#12", "E"),
  certType: Flag.value("TYPE", fileType("PEM", "P12"), ""),
  keyType: Flag.value("TYPE", fileType("PEM"), ""),
  "tlsv1.2": Flag.toggle(""),
  "tlsv1.3": Flag.toggle(""),
  key: Flag.value("FILE", Flag.text, ""),
  pass: Flag.value("PHRASE", Flag.text, ""),
  unixSocket: Flag.value("PATH", Flag.text, "Connect through this socket"),
  resolve: Flag.list("HOST:PORT:IP", resolve, "Connect to this address for that host"),
  connectTo: Flag.list("HOST:PORT:TO", connectTo, ""),
  ipv4: Flag.toggle("Use only IPv4; -6 for IPv6", "4"),
  ipv6: Flag.toggle("", "6"),
  "http1.1": Flag.toggle("Do not offer HTTP/2"),
  http2: Flag.toggle(""),
  http2PriorKnowledge: Flag.toggle(""),
  location: Flag.toggle("", "L"),
  compressed: Flag.toggle(""),
  silent: Flag.toggle("No progress bar, notes or warnings", "s"),
  showError: Flag.toggle("", "S")
}

/** curl's flags that ask for what is done anyway, or for what does not apply. */
export const inertFlags = {
  noBuffer: Flag.toggle("", "N"),
  disable: Flag.toggle("", "q"),
  progressBar: Flag.toggle("", "#"),
  createDirs: Flag.toggle(""),
  removeOnError: Flag.toggle(""),
  retryConnrefused: Flag.toggle(""),
  tcpNodelay: Flag.toggle(""),
  noKeepalive: Flag.toggle(""),
  keepaliveTime: Flag.value("TIME", Flag.timeLimit, ""),
  styledOutput: Flag.toggle(""),
  sslNoRevoke: Flag.toggle(""),
  sslRevokeBestEffort: Flag.toggle(""),
  proxyBasic: Flag.toggle(""),
  suppressConnectHeaders: Flag.toggle("")
}

export type HeaderFlags = Values<typeof headerFlags>
export type BodyFlags = Values<typeof bodyFlags>
export type CredentialFlags = Values<typeof credentialFlags>
export type ConnectionFlags = Values<typeof connectionFlags>
