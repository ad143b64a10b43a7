// `@effect/platform` is an optional peer. A bundler refuses a static import of a missing package even in code that it
// then drops, so the bridge takes the platform's values from here.
import { absentPeer } from "../../net/loading/lazyModule.js"

const importAll = async () => ({
  Cookies: await import("@effect/platform/Cookies").catch(absentPeer),
  Headers: await import("@effect/platform/Headers").catch(absentPeer),
  HttpClient: await import("@effect/platform/HttpClient").catch(absentPeer),
  HttpClientError: await import("@effect/platform/HttpClientError").catch(absentPeer),
  HttpClientRequest: await import("@effect/platform/HttpClientRequest").catch(absentPeer),
  HttpClientResponse: await import("@effect/platform/HttpClientResponse").catch(absentPeer),
  HttpIncomingMessage: await import("@effect/platform/HttpIncomingMessage").catch(absentPeer),
  UrlParams: await import("@effect/platform/UrlParams").catch(absentPeer)
})

/** Empty until `loadPeer` has resolved. */
export const peer = {} as Awaited<ReturnType<typeof importAll>>

export const loadPeer = async (): Promise<void> => void Object.assign(peer, await importAll())
