"""Tables of results. A config's are made here too, so both look the same."""

from collections.abc import Iterable, Sequence
from typing import Any

from qquery._app.experiments.columns import (
    Row,
    Rows,
    as_rows,
    check_columns,
    columns_of,
    ends_of,
    is_only_an_upper_end,
    usual_columns,
    with_sizes,
)
from qquery._app.experiments.latex_tables import latex_table
from qquery._app.experiments.tabulate import (
    Fit,
    Interval,
    csv_table,
    markdown_table,
)
from qquery._base.display import shared_digits
from qquery._base.errors import InputError
from qquery._base.progress import notice
from qquery._pictures.growth import can_fit, fit_growth

_WRITERS = {"markdown": markdown_table, "latex": latex_table}


def _with_intervals(row: Row, columns: Sequence[str], digits: int) -> Row:
    """Write the cells that are intervals, or that are only the upper end of one."""
    cells = {}
    for column in columns:
        if ends := ends_of(column, row):
            cells[column] = Interval(shared_digits(*ends, digits))
        elif is_only_an_upper_end(column, row):
            cells[column] = Interval(shared_digits(None, row[column], digits))
    return {**row, **cells}


def _fitted_row(rows: Rows, columns: Sequence[str], size: str) -> Row:
    """Fit each column. An interval gets the laws of both ends, unless they read alike."""
    rows = with_sizes(rows) if size == "n" else rows
    check_columns([size], rows)
    if unsized := sum(row.get(size) is None for row in rows):
        notice(f"the fit leaves out {unsized:,} rows that have no {size}")
    fitted: dict[str, Fit] = {}
    for column in set(columns) - {size}:
        points = ((row.get(size), ends_of(column, row) or (row.get(column),) * 2) for row in rows)
        sized = [(n, ends) for n, ends in points if n is not None]
        each = [[(n, ends[k]) for n, ends in sized if ends[k] is not None] for k in (0, 1)]
        if all(map(can_fit, each)):
            laws = [fit_growth(*zip(*end, strict=True)) for end in each]
            is_loose = any(is_only_an_upper_end(column, row) for row in rows)
            label = "fit of upper ends" if is_loose else "fit"
            fitted[column] = Fit(tuple({str(law): law for law in laws}.values()), label)
    return {columns[0]: "fit" if size == "n" else f"fit, with n = {size}", **fitted}


def results_table(
    results: Iterable[Any],
    columns: Sequence[str] | None = None,
    headers: Sequence[str] | None = None,
    *,
    digits: int = 4,
    fit: str | bool = False,
    format: str = "markdown",
) -> str:
    """Set results as the table that a config's [[table]] gives.

    Args:
        results: Rows as `compare` or `Algorithm.run_many` returns them, or mappings.
        columns: The fields to show. `adv_shared` is the digits that `adv_lower` and `adv_upper`
            share, and likewise for other pairs. The default is every field that is not prose.
        headers: A heading for each column. Simple mathematics between dollar signs is typeset.
        digits: The decimal places. A lower bound is rounded down, and an upper bound up.
        fit: The column that holds the size n, or True for `n` or else `positions`. A last row then
            gives the law c·n^a that fits each column.
        format: "markdown", "latex" or "csv". CSV has every field, with all its digits.

    Returns:
        The table's text.

    Raises:
        InputError: A column does not exist, or the headers do not match the columns.

    >>> rows = [{"n": 1, "queries": 2}, {"n": 4, "queries": 4}]
    >>> print(qquery.results_table(rows, fit=True).splitlines()[-1])
    | fit | fit: 2·n^0.500 |
    """
    rows = as_rows(results)
    columns = list(columns or usual_columns(rows))
    headers = list(headers or (column.replace("_", " ") for column in columns))
    if format not in (*_WRITERS, "csv") or len(headers) != len(columns) or not 0 <= digits <= 12:
        raise InputError(
            "The format is markdown, latex or csv, each column has one header, and digits is from 0 to 12."
        )
    if format == "csv":
        return csv_table(rows)
    check_columns(columns, rows)
    shown = [_with_intervals(row, columns, digits) for row in rows]
    if fit and columns:
        has_only_positions = {"n", "positions"} & {*columns_of(rows)} == {"positions"}
        usual = "positions" if has_only_positions else "n"
        shown.append(_fitted_row(rows, columns, fit if isinstance(fit, str) else usual))
    return _WRITERS[format](shown, columns, headers, digits)
