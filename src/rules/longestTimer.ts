/** A timer that is set for longer than this, about 25 days, fires at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1
