// Finds the SDK that the app has started. Importing `@sentry/core` would not: each version keeps a state of its own, so
// any copy but the SDK's takes everything and sends nothing.

interface Client {
  getOptions(): { readonly beforeBreadcrumb?: (breadcrumb: object) => object | null; readonly maxBreadcrumbs?: number }
  emit?(hook: string, breadcrumb: object): void
}

interface Scope {
  getClient(): Client | undefined
  addBreadcrumb(breadcrumb: object, most: number): unknown
  captureException(error: unknown, hint: object): unknown
}

/** What Sentry keeps under its version, since 8.9. `acs` follows a server's requests, and `stack` stands in for it. */
interface Carrier {
  readonly acs?: { getCurrentScope(): Scope; getIsolationScope(): Scope }
  readonly stack?: { getScope(): Scope; getIsolationScope(): Scope }
}

interface Running {
  addBreadcrumb(breadcrumb: object): void
  captureException(error: unknown, hint: object): unknown
}

const DEFAULT_BREADCRUMBS = 100

const carriers = (): Array<[version: string, carrier: Carrier]> =>
  Object.entries((globalThis as { __SENTRY__?: Record<string, Carrier> }).__SENTRY__ ?? {}).filter(([key]) =>
    /^\d/.test(key)
  )

/** Nothing until the app has called `init`. It holds the scopes of the moment, so it is not to be kept. */
export const runningSentry = (): Running | undefined => {
  for (const [, { acs, stack }] of carriers()) {
    const scope = acs?.getCurrentScope() ?? stack?.getScope()
    const client = scope?.getClient()
    if (scope === undefined || client === undefined) continue
    return {
      captureException: (error, hint) => scope.captureException(error, hint),
      // A scope does not ask the app's `beforeBreadcrumb`, which may be there to remove something.
      addBreadcrumb(breadcrumb) {
        const { beforeBreadcrumb, maxBreadcrumbs = DEFAULT_BREADCRUMBS } = client.getOptions()
        const stamped = { timestamp: Date.now() / 1000, ...breadcrumb }
        const kept = beforeBreadcrumb ? beforeBreadcrumb(stamped) : stamped
        if (kept === null) return
        client.emit?.("beforeAddBreadcrumb", kept)
        ;(acs ?? stack)?.getIsolationScope().addBreadcrumb(kept, maxBreadcrumbs)
      }
    }
  }
  return undefined
}

/** The version of a Sentry that is loaded, but whose scopes are not where they are looked for. */
export const unreachableSentry = (): string | undefined => {
  if ((globalThis as { __SENTRY__?: { hub?: unknown } }).__SENTRY__?.hub) return "7 or older"
  return carriers().find(([, { acs, stack }]) => !acs && !stack)?.[0]
}
