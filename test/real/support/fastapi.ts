import { fileURLToPath } from "node:url"
import type { Program } from "./program.js"

const HERE = fileURLToPath(new URL(".", import.meta.url))

/** Serves `notes_app.py`. */
export const fastapi: Program = {
  command: "uvicorn",
  install: 'PATH="$PATH:$(.ci/conda fastapi=0.136.3 uvicorn python-multipart)"',
  prepare: ({ port }) => ({
    args: ["notes_app:app", `--app-dir=${HERE}`, "--host=127.0.0.1", `--port=${port}`],
    env: { PYTHONDONTWRITEBYTECODE: "1" }
  })
}
