import { createHash } from "node:crypto"
import { Effect, Stream } from "effect"
import { Body, Pages } from "effect-courier"
import { loadSpec } from "effect-courier/openapi"
import { expect, it } from "vitest"
import { generate, moduleFolder } from "../support/generated.js"
import { fastapi } from "./support/fastapi.js"
import { using } from "./support/generatedClient.js"
import { gitea } from "./support/gitea.js"
import { describeWith } from "./support/program.js"

const { load } = moduleFolder()
const moduleFor = async (url: string, formats?) =>
  load(generate(await Effect.runPromise(loadSpec(url)), { formats }).code)
const all = (stream) => Effect.map(Stream.runCollect(stream), (items) => [...items])
const BYTES = Uint8Array.from({ length: 70_000 }, (_, at) => at * 7)
const numbers = (count: number) => Array.from({ length: count }, (_, at) => at + 1)

describeWith(gitea, "a client generated from a running Gitea", (server) => {
  it("fills a repository with issues and files, and reads them back", async () => {
    const { origin } = server()
    const [username, password] = ["ada", "a-long-passphrase"]
    const body = new URLSearchParams({ user_name: username, email: "ada@example.com", password, retype: password })
    await fetch(`${origin}/user/sign_up`, { method: "POST", body, redirect: "manual" })

    const { GiteaAPI: Gitea } = await moduleFor(`${origin}/swagger.v1.json`)
    const run = (credentials, task) =>
      Effect.runPromise(Effect.flatMap(Gitea, task).pipe(using(Gitea, origin + Gitea.basePath, credentials)) as never)

    const { sha1: token } = await run(Gitea.credentials.basicAuth({ origin, username, password }), (api) =>
      api.userCreateToken({ path: { username }, json: { name: "job", scopes: ["all"] } })
    )
    await run(Gitea.credentials.authorizationHeaderToken({ origin, key: `token ${token}` }), (api) =>
      Effect.gen(function* () {
        const path = { owner: username, repo: "engine" }
        const repository = yield* api.createCurrentUserRepo({ json: { name: "engine", auto_init: true } })
        expect(repository).toMatchObject({ full_name: "ada/engine", created_at: expect.any(Date) })
        const label = yield* api.issueCreateLabel({ path, json: { name: "bug", color: "#ee0701" } })
        for (const n of numbers(7)) {
          const issue = yield* api.issueCreateIssue({ path, json: { title: `Fault ${n}`, labels: [label.id] } })
          expect([issue.number, issue.labels[0].name, issue.closed_at]).toEqual([n, "bug", undefined])
        }
        const closed = yield* api.issueEditIssue({ path: { ...path, index: 7 }, json: { state: "closed" } })
        expect(closed.closed_at).toBeInstanceOf(Date)

        const listing = { path, query: { state: "all", limit: 3 } }
        const pages = yield* all(Pages.streamOf(api.issueListIssues, listing))
        expect(pages.map(({ value }) => value.length)).toEqual([3, 3, 1])
        const counted = yield* all(Pages.itemsOf(api.issueListIssues, listing, { next: { by: "page" } }))
        expect(counted.map(({ number }) => number).sort()).toEqual(numbers(7))

        const attachment = yield* api.issueCreateIssueAttachment({
          path: { ...path, index: 1 },
          multipart: { attachment: Body.part(BYTES, { filename: "trace.zip" }) }
        })
        expect(attachment).toMatchObject({ name: "trace.zip", size: BYTES.length })
        const file = { ...path, filepath: "docs/a b.bin" }
        yield* api.repoCreateFile({ path: file, json: { content: Buffer.from(BYTES).toString("base64") } })
        expect(Buffer.compare(yield* api.repoGetRawFile({ path: file }), BYTES)).toBe(0)
        const commits = yield* all(Pages.itemsOf(api.repoGetAllCommits, { path, query: { limit: 1 } }))
        expect(commits).toHaveLength(2)

        const failures = yield* Effect.forEach(
          [
            api.issueGetIssue({ path: { ...path, index: 99 } }),
            api.createCurrentUserRepo({ json: { name: "engine" } }),
            api.issueCreateIssue({ path, json: { title: "" } }),
            api.repoCreateFile({ path: file, json: { content: "YQ==" } })
          ],
          Effect.flip
        )
        expect(failures.map(({ _tag, status }) => `${status} ${_tag}`)).toEqual([
          "404 NotFound",
          "409 Conflict",
          "422 UnprocessableContent",
          "422 UnprocessableContent"
        ])
        yield* api.repoDelete({ path })
      })
    )
  })
})

describeWith(fastapi, "a client generated from a running FastAPI app", (server) => {
  it("keeps notes with 64-bit ids, and streams them back", async () => {
    const { origin } = server()
    const { Notes } = await moduleFor(`${origin}/openapi.json`, { int64: "bigint", "date-time": "string" })
    const run = (token, task) =>
      Effect.runPromise(
        Effect.flatMap(Notes, task).pipe(using(Notes, origin, Notes.credentials.httpBearer({ origin, token }))) as never
      )

    expect(await run("wrong", (api) => Effect.flip(api.listNotesNotesGet()))).toMatchObject({
      _tag: "Unauthorized",
      body: { detail: "unknown token" }
    })
    await run("let-me-in", (api) =>
      Effect.gen(function* () {
        const create = (title, content, more?) => api.createNoteNotesPost({ json: { title, content, ...more } })
        const notes = [yield* create("Shopping", { steps: ["tea"] }, { due: "2027-01-02T03:04:05.000006" })]
        for (const n of numbers(6)) notes.push(yield* create(`Day ${n}`, { kind: "text", text: "é😀" }))
        expect(notes.map(({ id }) => id)).toEqual(numbers(7).map((n) => 2n ** 62n + BigInt(n)))
        const path = { id: notes[0].id }
        expect(yield* api.readNoteNotesIdGet({ path })).toMatchObject({
          content: { kind: "checklist", steps: ["tea"] },
          due: "2027-01-02T03:04:05.000006"
        })

        const paging = { items: (page) => page.notes, next: { by: "offset", param: "skip" } } as const
        expect(yield* all(Pages.itemsOf(api.listNotesNotesGet, { query: { limit: 3 } }, paging))).toEqual(notes)
        expect(yield* all(api.exportExportGetStream())).toEqual(notes)
        expect((yield* all(api.replayReplayPost())).map(({ data }) => data)).toEqual(notes)

        const files = [Body.part(BYTES, { filename: "a.bin" }), new File(["b"], "b.txt")]
        expect(yield* api.attachNotesIdFilesPost({ path, multipart: { files, caption: "two" } })).toEqual([
          { name: "a.bin", caption: "two", sha256: createHash("sha256").update(BYTES).digest("hex") },
          { name: "b.txt", caption: "two", sha256: createHash("sha256").update("b").digest("hex") }
        ])

        yield* api.deleteNoteNotesIdDelete({ path })
        const failures = yield* Effect.forEach(
          [
            api.readNoteNotesIdGet({ path }),
            create("Day 1", { text: "" }),
            create("Late", { text: "" }, { due: "soon" })
          ],
          Effect.flip
        )
        expect(failures).toMatchObject([
          { _tag: "NotFound", body: { detail: "no such note" } },
          { _tag: "Conflict", body: { detail: "the title is taken" } },
          { _tag: "UnprocessableContent", body: { detail: [{ loc: ["body", "due"] }] } }
        ])
      })
    )
  })
})
