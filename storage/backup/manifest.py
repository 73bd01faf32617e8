"""What a backup says about itself. Later releases must go on reading this."""

import re
from datetime import datetime

from pydantic import BaseModel, field_validator

FORMAT = 1
MANIFEST = "backup.json"
# One name, or one folder and a name: nothing that could lead out of the study's folder.
STUDY_PATH = re.compile(r"([^./\\:\0][^/\\:\0]*/)?[^./\\:\0][^/\\:\0]*")


class TableEntry(BaseModel):
    columns: list[str]
    rows: int
    # The highest id ever given out, which may be that of an erased row.
    last_id: int | None = None


class Manifest(BaseModel):
    format: int = FORMAT
    revision: str
    made_at: datetime
    key_fingerprint: str | None
    files: list[str]
    tables: dict[str, TableEntry]

    @field_validator("files")
    @classmethod
    def _inside_the_folder(cls, files: list[str]) -> list[str]:
        if not all(map(STUDY_PATH.fullmatch, files)):
            raise ValueError("a file lies outside the study's folder")
        return files

    @property
    def participants(self) -> int:
        return self.tables["participant"].rows


def file_member(name: str) -> str:
    return f"files/{name}"


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"
