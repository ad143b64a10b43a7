/** Bun's Node modules differ in ways that no test of a feature shows: see docs/2-guides/serverless-and-edge.md. */
export const onBun = typeof process === "object" && "bun" in process.versions
