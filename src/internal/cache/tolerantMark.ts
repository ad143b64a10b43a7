import type { HttpCacheService } from "../../services/HttpCacheService.js"

/** A store that already never fails or stalls, though it may wait. A copy that was made by spreading is not one. */
export class Tolerant {
  readonly #isTolerant = true

  static is(store: object): boolean {
    return #isTolerant in store
  }
}

export const markTolerant = (store: HttpCacheService): HttpCacheService => Object.assign(new Tolerant(), store)
