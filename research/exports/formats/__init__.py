"""The file formats. Each loads its library only when it is chosen."""

from importlib import import_module
from pathlib import Path
from typing import Protocol

from research.exports.catalogue import Catalogue
from research.exports.table import Rows

_WRITERS = {
    "csv": ("data_package", "DataPackageWriter"),
    "xlsx": ("workbook", "WorkbookWriter"),
    "parquet": ("parquet", "ParquetWriter"),
    "spss": ("labelled", "SpssWriter"),
    "stata": ("labelled", "StataWriter"),
    "redcap": ("redcap", "RedcapWriter"),
    "fhir": ("fhir", "FhirWriter"),
}
FORMATS = tuple(_WRITERS)


class Writer(Protocol):
    def write(self, batch: dict[str, Rows]) -> None:
        """Takes some participants' rows, by table."""

    def finish(self, notes: list[str]) -> list[str]:
        """Completes the files, and returns what the researcher should be told besides these notes."""

    def close(self) -> None:
        """Lets go of the files, finished or not."""


def open_writer(format: str, folder: Path, catalogue: Catalogue) -> Writer:
    module, name = _WRITERS[format]
    writer: Writer = getattr(import_module(f"{__name__}.{module}"), name)(folder, catalogue)
    return writer
