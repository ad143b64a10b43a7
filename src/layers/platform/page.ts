/** What a window or a web worker has, and other runtimes lack. */
interface Globals {
  readonly location?: { readonly href: string; readonly origin: string }
  readonly document?: { readonly baseURI: string }
  readonly WorkerGlobalScope?: unknown
}

const globals: Globals = globalThis

/** The origin of the page or worker. Nothing outside a browser. */
export const pageOrigin = (): string | undefined =>
  (globals.document ?? globals.WorkerGlobalScope) === undefined ? undefined : globals.location?.origin

/** What relative URLs start from. An app may change it as it runs. */
export const pageUrl = (): string | undefined => globals.document?.baseURI ?? globals.location?.href
