/** For a list that lives as long as a call, which must not be a literal: pipeline/state/RequestState.ts says why. */
export const listOf = <Item>(...items: Array<Item>): Array<Item> => items
