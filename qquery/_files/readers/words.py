"""Reading plain inputs."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import PathName, naming
from qquery._files.readers.grid import read_grid, skipped, title_count, truth, without_margin
from qquery._files.readers.text import Reading, as_typed, counted, read_text

Word = tuple[int, ...]


def read_words(path: PathName, *, encoding: str | None = None) -> Reading[Word]:
    """Read one input a line, as `0110` or as separated numbers."""
    with naming(path):
        text, notes = read_text(path, encoding)
        rows = read_grid(as_typed(text))
        titles = title_count(rows)
        words = []
        for line, cells in without_margin(rows[titles:]):
            symbols = (
                list(cells[0])
                if len(cells) == 1
                else [str(truth(c)) if truth(c) is not None else c for c in cells]
            )
            if not all(re.fullmatch("[0-9]{1,4}", symbol) for symbol in symbols):
                raise InputError(f"Line {line} is not a word of symbols 0, 1, 2, ...")
            words.append(tuple(map(int, symbols)))
    return Reading("words", words, notes + skipped(rows[:titles]), counted(len(words), "input"))
