/** Given to the `write` of a 101, it closes the sending half. To a transport that cannot, it is an empty write. */
export const END_OF_WRITES: Uint8Array = new Uint8Array(0)
