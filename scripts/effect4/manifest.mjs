// The package.json of the 4.x line, from that of the 0.x line.

const withoutEffect3 = (packages) =>
  Object.fromEntries(Object.entries(packages).filter(([name]) => !/^(@effect\/|effect4$)/.test(name)))

/** 0.3.1 is 4.3.1: both lines have the same features. */
export const manifestFor4 = (manifest) => {
  const effect = manifest.devDependencies.effect4.split("@").at(-1)
  // The edition links to the packages of the repository, so it must install none, and it is packed once it is built.
  const scripts = Object.entries(manifest.scripts).filter(([name]) => !/^pre|effect4|^test:package/.test(name))
  return {
    ...manifest,
    version: manifest.version.replace(/^0\./, "4."),
    engines: { node: ">=22.19.0" },
    scripts: Object.fromEntries(scripts),
    peerDependencies: { ...withoutEffect3(manifest.peerDependencies), effect: `^${effect}` },
    peerDependenciesMeta: withoutEffect3(manifest.peerDependenciesMeta),
    dependencies: withoutEffect3(manifest.dependencies),
    devDependencies: { ...withoutEffect3(manifest.devDependencies), effect }
  }
}
