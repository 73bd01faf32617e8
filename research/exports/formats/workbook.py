"""One Excel workbook: the codebook, then a sheet per table."""

from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from research.exports.catalogue import Catalogue
from research.exports.codebook import HEADINGS, cautions, codebook_rows
from research.exports.destination import MADE_BY, WORKBOOK
from research.exports.table import SECONDS_A_DAY, Row, Rows, Table

# Excel's limit, less the heading.
SHEET_ROWS = 1_048_575
_SERIAL_OF_1970 = 25_569
_WIDTHS = {"date": 11, "utc": 19, "local": 19, "text": 30, "name": 14}


class WorkbookWriter:
    def __init__(self, folder: Path, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        # Its working files hold answers, so they stay in the export's private folder.
        options = {"constant_memory": True, "tmpdir": str(folder.parent), "use_zip64": True}
        self._book = Workbook(folder / WORKBOOK, options)
        self._book.set_properties({"title": catalogue.study_name, "comments": MADE_BY})
        self._bold = self._book.add_format({"bold": True})
        self._date = self._book.add_format({"num_format": "yyyy-mm-dd"})
        self._time = self._book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._codebook = self._add_sheet("codebook", list(HEADINGS), [13, 22, 16, 90, 50, 14, 18, 18, 10])
        self._sheets = {name: [self._add_table(name, table)] for name, table in catalogue.tables.items()}
        self._written = dict.fromkeys(catalogue.tables, 0)

    def write(self, batch: dict[str, Rows]) -> None:
        for name, rows in batch.items():
            table, sheets = self._catalogue.tables[name], self._sheets[name]
            for row in rows.whole(table):
                part, line = divmod(self._written[name], SHEET_ROWS)
                if part == len(sheets):
                    sheets.append(self._add_table(f"{name}_{part + 1}", table))
                self._write_row(sheets[part], line + 1, table, row)
                self._written[name] += 1

    def finish(self, notes: list[str]) -> list[str]:
        split = [
            f"{name} is too long for one sheet, and goes on in {', '.join(each.name for each in more)}."
            for name, (_, *more) in self._sheets.items()
            if more
        ]
        lines = codebook_rows(self._catalogue, [*cautions(self._catalogue), *notes, *split])
        for line, row in enumerate(lines, 1):
            for place, text in enumerate(row):
                _write_text(self._codebook, line, place, text)
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        return split

    def close(self) -> None:
        for sheet in self._book.worksheets():
            sheet.row_data_fh.close()

    def _add_table(self, name: str, table: Table) -> Any:
        widths = [max(len(column.name) + 2, _WIDTHS.get(column.kind, 0)) for column in table.columns]
        return self._add_sheet(name, table.names, widths)

    def _add_sheet(self, name: str, headings: list[str], widths: list[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        sheet.write_row(0, 0, headings, self._bold)
        sheet.freeze_panes(1, 1)
        return sheet

    def _write_row(self, sheet: Any, line: int, table: Table, row: Row) -> None:
        for place, (column, value) in enumerate(zip(table.columns, row, strict=True)):
            if value is None:
                continue
            match column.kind:
                case "name" | "text":
                    _write_text(sheet, line, place, value)
                case "boolean":
                    sheet.write_boolean(line, place, value)
                case "date":
                    sheet.write_number(line, place, value + _SERIAL_OF_1970, self._date)
                case "utc" | "local":
                    sheet.write_number(line, place, value / SECONDS_A_DAY + _SERIAL_OF_1970, self._time)
                case _:
                    sheet.write_number(line, place, value)


def _write_text(sheet: Any, line: int, place: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and copy it into the file unescaped.
        sheet.write_rich_string(line, place, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(line, place, text)
