"""A notebook, written as FastAPI's tutorial would: naive times, 64-bit ids, optional fields and streams."""

import hashlib
from collections.abc import AsyncIterable
from datetime import datetime
from itertools import count
from typing import Annotated, Literal

from fastapi import Depends, FastAPI, Form, HTTPException, Query, UploadFile
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from fastapi.sse import EventSourceResponse
from pydantic import BaseModel, Field

Id = Annotated[int, Field(json_schema_extra={"format": "int64"})]


class Problem(BaseModel):
    detail: str


class Text(BaseModel):
    kind: Literal["text"] = "text"
    text: str


class Checklist(BaseModel):
    kind: Literal["checklist"] = "checklist"
    steps: list[str]


class Draft(BaseModel):
    title: str = Field(min_length=1)
    content: Annotated[Text | Checklist, Field(discriminator="kind")]
    due: datetime | None = None
    labels: list[str] = []


class Note(Draft):
    id: Id
    created: datetime


class Page(BaseModel):
    notes: list[Note]
    total: int


class Attachment(BaseModel):
    name: str
    caption: str | None
    sha256: str


def signed_in(given: Annotated[HTTPAuthorizationCredentials, Depends(HTTPBearer())]):
    if given.credentials != "let-me-in":
        raise HTTPException(401, "unknown token")


app = FastAPI(title="Notes", dependencies=[Depends(signed_in)], responses={401: {"model": Problem}})
notes: dict[int, Note] = {}
ids = count(2**62 + 1)
MISSING = {404: {"model": Problem}}


@app.post("/notes", status_code=201, responses={409: {"model": Problem}})
def create_note(draft: Draft) -> Note:
    if any(note.title == draft.title for note in notes.values()):
        raise HTTPException(409, "the title is taken")
    note = Note(id=next(ids), created=datetime.now(), **draft.model_dump())
    notes[note.id] = note
    return note


@app.get("/notes")
def list_notes(skip: int = 0, limit: Annotated[int, Query(le=50)] = 10, label: str | None = None) -> Page:
    found = [note for note in notes.values() if label is None or label in note.labels]
    return Page(notes=found[skip : skip + limit], total=len(found))


@app.get("/notes/{id}", responses=MISSING)
def read_note(id: Id) -> Note:
    if id not in notes:
        raise HTTPException(404, "no such note")
    return notes[id]


@app.delete("/notes/{id}", status_code=204, responses=MISSING)
def delete_note(id: Id) -> None:
    del notes[read_note(id).id]


@app.post("/notes/{id}/files", responses=MISSING)
async def attach(id: Id, files: list[UploadFile], caption: Annotated[str | None, Form()] = None) -> list[Attachment]:
    read_note(id)
    return [
        Attachment(name=file.filename, caption=caption, sha256=hashlib.sha256(await file.read()).hexdigest())
        for file in files
    ]


@app.get("/export")
async def export() -> AsyncIterable[Note]:
    for note in notes.values():
        yield note


@app.post("/replay", response_class=EventSourceResponse)
async def replay() -> AsyncIterable[Note]:
    for note in notes.values():
        yield note
