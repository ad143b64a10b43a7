import type * as Redacted from "effect/Redacted"

/** Where a call goes, and the options that say how it is shown. With `path`, the URL is a template. */
export interface Target {
  readonly url: URL | string
  readonly path?: Readonly<Record<string, string | Redacted.Redacted>> | undefined
  readonly name?: string | undefined
  readonly redact?: ReadonlyArray<string | RegExp> | undefined
}
