import type { Program } from "./program.js"

export const MINIO_KEYS = { accessKeyId: "testkey", secretAccessKey: "testsecret" }

export const minio: Program = {
  command: "minio",
  install: 'PATH="$PATH:$(.ci/conda minio-server=2025.01.20)"',
  prepare: ({ dir, port }) => ({
    args: ["server", `${dir}/data`, "--address", `127.0.0.1:${port}`],
    env: {
      HOME: dir,
      MINIO_UPDATE: "off",
      MINIO_BROWSER: "off",
      MINIO_CALLHOME_ENABLE: "off",
      MINIO_ROOT_USER: MINIO_KEYS.accessKeyId,
      MINIO_ROOT_PASSWORD: MINIO_KEYS.secretAccessKey
    }
  }),
  isReady: async ({ port }) => (await fetch(`http://127.0.0.1:${port}/minio/health/cluster`)).ok
}
