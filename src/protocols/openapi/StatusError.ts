import * as Data from "effect/Data"
import { NodeInspectSymbol } from "effect/Inspectable"
import { mapParts } from "../../rules/data/mapParts.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import { valueBehind } from "../../schemas/ResponseValue.js"

/** An error status that the spec documents. Its tag names the status, as in `"NotFound"`. */
export class StatusError<Tag extends string = string, Body = unknown> extends Data.Error<{ message: string }> {
  readonly _tag: Tag
  /** The exact status, even where the spec documents a class such as `4XX`. */
  readonly status: number
  /** Decoded by the spec's schema for the status. */
  readonly body: Body
  // Private, so that logging the error shows none of its headers.
  readonly #response: HttpResponse

  constructor(tag: Tag, body: Body, response: HttpResponse) {
    const { method, url } = valueBehind(response).callFields
    super({ message: `${method} ${url} failed with the status ${String(response.status)}` })
    this.name = this._tag = tag
    this.status = response.status
    this.body = body
    this.#response = response
  }

  /** @internal Leaves printing to Node, which shows the message and the stack. */
  override [NodeInspectSymbol](): unknown {
    return this
  }

  /** @internal For logs. A `bigint` in the body is written as text, as `JSON.stringify` throws on one. */
  override toJSON(): object {
    const { message, name, _tag, status } = this
    const body = mapParts(this.body, (part) => (typeof part === "bigint" ? String(part) : part))
    return { message, name, _tag, status, body }
  }

  /** The whole response, which printing the error does not show. */
  get response(): HttpResponse {
    return this.#response
  }
}
