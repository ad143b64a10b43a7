import type { HttpRequest } from "../../schemas/HttpRequest.js"

const PRECONDITIONS = ["if-match", "if-none-match", "if-unmodified-since"]

const isWrite = ({ method }: HttpRequest): boolean => method !== "GET" && method !== "HEAD"

export const isConditionalWrite = (request: HttpRequest): boolean =>
  isWrite(request) && PRECONDITIONS.some((name) => name in request.headers)

/**
 * Whether a repeat may have failed because the first attempt succeeded. It goes by the status alone, as vendors also
 * put preconditions in the query and in headers of their own.
 */
export const mayHaveMetItself = (request: HttpRequest, status: number): boolean => status === 412 && isWrite(request)
