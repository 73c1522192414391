"""The cells of one sheet of a workbook: .xlsx, also in its strict form, and .ods.

python-calamine reads the values. It gives an error value, and a formula that was never computed, as
an empty cell, and it holds a sheet as a full rectangle. So each sheet's XML is looked through first.
"""

import html
import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown

Cells = list[list[object]]
Place = tuple[int, int]

_CELL = re.compile(r"<(?:\w+:)?c(\s[^<>]*?)?(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_VALUE = re.compile(r"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(r"<(?:\w+:)?f[\s/>]")
_BYTES_A_CELL = 100
_RECOMPUTE = "Open the workbook in a spreadsheet program, and save it."


def sheet_cells(data: bytes, sheet: str | None, notes: list[str]) -> Cells:
    try:
        return _chosen_sheet(data, sheet, notes)
    except InputError:
        raise
    except Exception as error:  # damage is reported with many kinds of exception
        raise InputError(f"It is a damaged workbook: {str(error)[:200]}.") from None


def _chosen_sheet(data: bytes, wanted: str | None, notes: list[str]) -> Cells:
    """Take the one visible sheet that has cells. Sheets of remarks in a single column are passed over."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    is_open_document = "xl/workbook.xml" not in archive.namelist()
    if is_open_document:
        _check_open_document(archive.read("content.xml").decode())
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    titles = [each.name for each in listed]
    visible = [each.name for each in listed if each.visible == SheetVisibleEnum.Visible]
    if wanted is not None and wanted not in titles:
        raise InputError(f"It has no sheet {shown(wanted)}, but {', '.join(map(shown, titles))}.")

    def cells_of(title: str) -> Cells:
        errors = {} if is_open_document else _error_values(archive, title)
        sheet = book.get_sheet_by_name(title)
        rows: Cells = [list(row) for row in sheet.to_python(skip_empty_area=False)]
        for (row, column), error in errors.items():
            rows[row][column] = error
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for below in rows[top + 1 : bottom + 1]:
                below[left : left + 1] = rows[top][left : left + 1]
        return rows

    sheets = {title: cells_of(title) for title in (visible if wanted is None else [wanted])}
    filled = [title for title, rows in sheets.items() if any(c != "" for row in rows for c in row)]
    tables = [title for title in filled if not all(map(_is_remark, sheets[title]))] or filled
    if len(tables) > 1:
        raise InputError(
            f"The workbook has cells on the sheets {', '.join(map(shown, tables))}. Choose one with --sheet."
        )
    notes += [f"the sheet {shown(title)} of a workbook" for title in tables]
    notes += [
        f"the sheet {shown(title)} holds only text" for title in filled if title not in tables
    ]
    notes += [
        f"the sheet {shown(title)} is hidden" for title in titles if title not in (*visible, wanted)
    ]
    return sheets[tables[0]] if tables else []


def _is_remark(row: list[object]) -> bool:
    cells = [cell for cell in row if cell != ""]
    return len(cells) <= 1 and all(re.search(r"[^\W\d]{3}", str(cell)) for cell in cells)


def _sheet_xml(archive: zipfile.ZipFile, title: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    key = next(value for name, value in sheet.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return archive.read(posixpath.join("/xl", target).lstrip("/")).decode()


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    column = sum(26**k * (ord(letter) - 64) for k, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1


def _error_values(archive: zipfile.ZipFile, title: str) -> dict[Place, str]:
    """Find the cells such as #N/A. Refuse a sheet that is too large, or whose formulas have no values."""
    errors = {}
    results = {}
    height = width = 0
    for attributes, content in _CELL.findall(_sheet_xml(archive, title)):
        fields = dict(re.findall(r"""(\w+)=["']([^"']*)""", attributes))
        reference = fields.get("r", "a cell")
        value = "".join(_VALUE.findall(content))
        if "r" in fields and content:
            row, column = _place(reference)
            height = max(height, row + 1)
            width = max(width, column + 1)
        if fields.get("t") == "e":
            errors[_place(fields["r"])] = html.unescape(value)
        elif _FORMULA.search(content) and not value and fields.get("t") != "str":
            raise InputError(f"The formula in {reference} has no stored value. {_RECOMPUTE}")
        elif _FORMULA.search(content):
            results[reference] = value
    require("memory", _BYTES_A_CELL * height * width, f"The sheet {shown(title)}")
    if set(results.values()) == {"0"} and b"fullCalcOnLoad" in archive.read("xl/workbook.xml"):
        raise InputError(
            f"Each formula, as in {min(results)}, has only the placeholder 0. {_RECOMPUTE}"
        )
    return errors


def _check_open_document(content: str) -> None:
    """Refuse error values, formulas without a value, and repeats that would fill the memory."""
    if 'value-type="error"' in content:
        raise InputError("A cell holds an error value, such as #N/A. Mend it or empty it.")
    if any("value-type" not in tag for tag in re.findall(r"<[^<>]*table:formula=[^<>]*>", content)):
        raise InputError(f"A formula has no stored value. {_RECOMPUTE}")
    for table in content.split("</table:table>"):
        rows = [_filled_part(row) for row in _filled_part(table).split("<table:table-row")[1:]]
        height = _repeats("rows", _filled_part(table)) + len(rows)
        widths = (_repeats("columns", row) + row.count("<table:table-cell") for row in rows)
        require("memory", _BYTES_A_CELL * height * max(widths, default=0), "The sheet")


def _filled_part(xml: str) -> str:
    """Cut off the empty cells at the end, which are written as repeats up to the sheet's edge."""
    last = xml.rfind("value-type")
    return "" if last < 0 else xml[: xml.find(">", last) + 1]


def _repeats(kind: str, xml: str) -> int:
    return sum(map(int, re.findall(rf'number-{kind}-repeated="(\d+)"', xml)))
