/* eslint-disable @typescript-eslint/ban-ts-comment -- only this form of the directive reaches the declarations */
/** @ts-ignore The peer is optional. */
import type { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

export type { KeyValueStore }

/** By its key, so that the platform is not loaded. */
export const appStore = (): Effect.Effect<KeyValueStore, never, KeyValueStore> =>
  Context.GenericTag<KeyValueStore>("@effect/platform/KeyValueStore")

export const readText = (store: KeyValueStore, key: string): Effect.Effect<string | undefined, unknown> =>
  Effect.map(store.get(key), Option.getOrUndefined)
