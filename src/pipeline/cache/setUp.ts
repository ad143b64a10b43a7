import * as Effect from "effect/Effect"
import { tolerant } from "../../internal/cache/tolerant.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import type { SetUp } from "../optionalStages.js"
import { cache } from "./cache.js"
import { connectionIdentityOf } from "./connectionIdentity.js"
import { Entries } from "./Entries.js"

export const setUpCache: SetUp<HttpCacheService> = ({ innermost }, { digest }, { options }) =>
  Effect.map(tolerant(innermost), (store) => {
    const entries = new Entries(store, digest, connectionIdentityOf(options))
    return { cache: { stage: (jar) => cache(entries, jar), clear: entries.clear } }
  })
