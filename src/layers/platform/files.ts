export const OWNER_ONLY_FILE = 0o600
export const OWNER_ONLY_DIRECTORY = 0o700

export const isMissing = (thrown: unknown): boolean => (thrown as { code?: unknown } | null)?.code === "ENOENT"

/** For files that another process may remove at any moment. */
export const unlessMissing = <A>(operation: Promise<A>): Promise<A | undefined> =>
  operation.catch((thrown: unknown) => {
    if (isMissing(thrown)) return undefined
    throw thrown
  })

/** For tidying up, where a failure must not hide the outcome of the work itself. */
export const quietly = (operation: Promise<unknown>): Promise<unknown> => operation.catch(() => undefined)
