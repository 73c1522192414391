"""S-boxes: the outputs on 0, 1, 2, ... as decimal or hexadecimal numbers, with one bit chosen."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.functions.rows import ColumnChoices
from qquery._files.readers.functions.values import Table, value_list
from qquery._files.readers.grid import Row, column_number
from qquery._files.readers.text import Reading


def _entries(text: str) -> list[str]:
    """List the entries inside the last brackets, if any, so that a declaration in C or Python may precede."""
    text = re.sub(r"(?s)/\*.*?(\*/|\Z)", " ", text)
    body = "\n".join(line for _, line in content_lines(text, marks_are_certain=True))
    if listed := re.fullmatch(r"(?:[^=]*=)?\s*[\w.(]*[\[{(]([^][{}()]*)[]})]\)*\s*;?\s*", body):
        body = listed[1]
    entries = re.findall(r"[^\s,;]+", body)
    return list(entries[0]) if len(entries) == 1 and "x" not in entries[0] else entries


def _is_hexadecimal(entries: list[str]) -> bool:
    return any(re.search("[a-fx]", entry, re.I) for entry in entries)


def _numbers(entries: list[str]) -> list[int] | None:
    prefixed = any(entry[:2].lower() == "0x" for entry in entries)
    pattern = "0x[0-9a-f]{1,8}|[0-9]" if prefixed else "[0-9a-f]{1,8}"
    if not all(re.fullmatch(pattern, entry, re.I) for entry in entries):
        return None
    base = 16 if _is_hexadecimal(entries) else 10
    return [int(entry, base) for entry in entries]


def looks_sbox(text: str, choices: ColumnChoices) -> bool:
    """Tell whether it is one run of 2^n numbers that are not all bits, and is no table of rows."""
    entries = _entries(text[: 2**20])
    numbers = _numbers(entries) if len(entries).bit_count() == 1 else None
    if not numbers or set("".join(entries)) <= set("01x"):
        return False
    one_run = choices.form == "list" or len(content_lines(text)) == 1
    is_permutation = sorted(numbers) == list(range(len(numbers))) and len(numbers) > 2
    if choices.output:
        return one_run or is_permutation or (_is_hexadecimal(entries) and len(set(numbers)) > 8)
    in_hexadecimal = _is_hexadecimal(entries) and any(map(str.isdecimal, "".join(entries)))
    return (not one_run and is_permutation) or (in_hexadecimal and len(entries) > 8 and one_run)


def read_sbox(text: str, output: str | None) -> Reading[Table]:
    """Read an S-box.

    `output` counts the bits from the highest, as positions do, or is `all` for the whole value.
    """
    entries = _entries(text)
    numbers = _numbers(entries)
    if not numbers:
        raise InputError(
            f"An S-box is a list of decimal or hexadecimal numbers, not {shown(text)}."
        )
    padded = not _is_hexadecimal(entries) and any(re.match(r"0\d", entry) for entry in entries)
    if padded and sorted(numbers) != list(range(len(numbers))):
        raise InputError("Its numbers may be decimal or hexadecimal. Write hexadecimal with 0x.")
    bits = max(1, max(numbers).bit_length())
    if not output:
        raise InputError(
            f"It is an S-box with {bits} output bits. Give --output a number from 1, the highest "
            f"bit, to {bits}, or `all`."
        )
    base = "hexadecimal" if _is_hexadecimal(entries) else "decimal"
    note = f"{base} numbers"
    if output != "all":
        shift = bits - 1 - column_number(output, None, bits)
        numbers = [value >> shift & 1 for value in numbers]
        note += f"; output bit {output} of {bits}, which has the value {2**shift}"
    listed = value_list([Row(1, list(map(str, numbers)))])
    return Reading("S-box", listed.items, [note, *listed.notes])
