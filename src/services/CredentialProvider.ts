import * as Context from "effect/Context"
import type { Credential } from "../schemas/Credential.js"
import { type Add, adding } from "./additive.js"

/** Authenticates requests to the origins that it names. Default: none. */
export class CredentialProvider extends Context.Tag("effect-courier/CredentialProvider")<
  CredentialProvider,
  Credential
>() {
  /** A layer that adds this credential to any others. */
  static readonly add: Add<Credential> = adding(this.key)
}
