/** A URL keeps an apostrophe in its query only under a scheme that it does not know. */
const queryAsWritten = (text: string): string => new URL(`x:/${/^[^?#]*(\?.*)/s.exec(text)?.[1] ?? ""}`).search

/** How `URL` writes a query. */
export const escapeApostrophes = (query: string): string => (query.includes("'") ? query.replaceAll("'", "%27") : query)

/**
 * A URL whose query stays as it was written. Of the characters that a query may hold, `URL` escapes one, the
 * apostrophe, and so breaks the signature of a link with `filename*=UTF-8''a.pdf` in it.
 */
export class ExactUrl extends URL {
  #written: string

  constructor(text: string, base?: string) {
    super(text, base)
    this.#written = queryAsWritten(text)
  }

  override get search(): string {
    // `searchParams` may have changed it since.
    return escapeApostrophes(this.#written) === super.search ? this.#written : super.search
  }

  override set search(query: string) {
    super.search = query
    this.#written = queryAsWritten(`?${query.replace(/^\?/, "").replaceAll("#", "%23")}`)
  }

  override get href(): string {
    return super.href.replace(super.search, () => this.search)
  }

  override set href(text: string) {
    super.href = text
    this.#written = queryAsWritten(text)
  }

  override toString(): string {
    return this.href
  }

  override toJSON(): string {
    return this.href
  }
}

/** `new URL`, but for a query that it would change. */
export const exactUrl = (text: string, base?: string): URL =>
  text.includes("'") ? new ExactUrl(text, base) : new URL(text, base)
