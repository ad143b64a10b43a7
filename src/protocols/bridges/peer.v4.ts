// Effect 4 has these modules itself, so they are always there.
import { fromSetCookie } from "effect/http/Cookies"
import { fromInput as headersFrom } from "effect/http/Headers"
import { HttpClient, make, makeWith } from "effect/http/HttpClient"
import { updateUrl } from "effect/http/HttpClientRequest"
import { TypeId as ResponseId } from "effect/http/HttpClientResponse"
import { TypeId as MessageId } from "effect/http/HttpIncomingMessage"
import { fromInput as paramsFrom } from "effect/http/UrlParams"
import { currentTracerDisabledWhen, currentTracerPropagation } from "../../v4/HttpClient.js"
import { RequestError, ResponseError } from "../../v4/HttpClientError.js"

export const peer = {
  Cookies: { fromSetCookie },
  Headers: { fromInput: headersFrom },
  HttpClient: { HttpClient, make, makeWith, currentTracerDisabledWhen, currentTracerPropagation },
  HttpClientError: { RequestError, ResponseError },
  HttpClientRequest: { updateUrl },
  HttpClientResponse: { TypeId: ResponseId },
  HttpIncomingMessage: { TypeId: MessageId },
  UrlParams: { fromInput: paramsFrom }
} as const

export const loadPeer = (): Promise<void> => Promise.resolve()
