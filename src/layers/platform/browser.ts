import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { invalid } from "../../pipeline/failures.js"
import { type AttemptRequest, type Stage } from "../../pipeline/state/RequestState.js"
import { sha256 } from "../../rules/data/sha256.js"
import { encodeText } from "../../rules/data/text.js"
import { InputError } from "../../rules/InputError.js"
import { Transport } from "../../services/Transport.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { servicesByKey } from "../../runtime/context.js"
import { TRANSPORT_OPTIONS } from "../../options/clientSettings.js"
import type { Environment } from "../client/makeClient.js"
import { COOKIE_JAR } from "../../pipeline/optionalStages.js"
import * as FetchTransport from "../Transport/FetchTransport.js"
import { pageOrigin, pageUrl } from "./page.js"
import { onWorkers } from "../../runtime/workers.js"

const base64Url = (bytes: Uint8Array): string =>
  btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "")

const HERE = onWorkers ? "on Cloudflare Workers" : "in a browser"

const refuseCompression: Stage<AttemptRequest> = (next) => (request) =>
  callOf(request).settings.compress === false || request.body._tag === "Empty"
    ? next(request)
    : Effect.fail(invalid(request, 'option "compress" cannot work on this platform'))

export const browserEnvironment: Environment = {
  transportFor(options, context) {
    const impossible = TRANSPORT_OPTIONS.find((name) => options[name] !== undefined)
    if (impossible) throw new InputError(`option "${impossible}" cannot work ${HERE}, which makes the connections`)
    const hasJar = servicesByKey(context).has(COOKIE_JAR)
    if (hasJar && pageOrigin() !== undefined && Option.isNone(Context.getOption(context, Transport))) {
      throw new InputError(
        `a CookieJar cannot work in a browser, which hides cookies; see FetchTransport's "credentials"`
      )
    }
    return FetchTransport.make()
  },
  pageUrl,
  // `fetch` undoes content codings itself.
  decoders: new Map(),
  compress: () => refuseCompression,
  // The browser sets these, and one more would cost every call to another origin a preflight. A Worker sets none,
  // and some APIs refuse a request without a user agent.
  defaultHeaders: onWorkers ? { "user-agent": "effect-courier", "accept-encoding": "gzip, br" } : {},
  digest: (text) => base64Url(sha256(encodeText(text))),
  openFile: () => Promise.reject(new Error(`Body.file cannot work ${HERE}; pass the File or Blob as the body`))
}
