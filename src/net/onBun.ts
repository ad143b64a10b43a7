/** Bun's versions of Node's modules differ in ways that no test of a feature shows. docs/browser.md lists them. */
export const onBun = typeof process === "object" && "bun" in process.versions
