"""Read the whole numbers and lists of a MiniZinc data file, without needing MiniZinc."""

import codecs
import re
from pathlib import Path
from typing import Any

from lotsizing.model import checks
from lotsizing.model.errors import ProblemError

COMMENT = re.compile(r"%[^\n]*|/\*.*?\*/", re.DOTALL)
ASSIGNMENT = re.compile(r"(\w+)\s*=\s*(.*)", re.DOTALL)
WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")


def read(path: Path) -> dict[str, Any]:
    # Comments leave their line breaks behind, so that an error can name its line.
    text = COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), _text_of(path))
    data: dict[str, Any] = {}
    line = 1
    for statement in text.split(";"):
        start = line + statement[: len(statement) - len(statement.lstrip())].count("\n")
        line += statement.count("\n")
        if not statement.strip():
            continue
        match = ASSIGNMENT.fullmatch(statement.strip())
        if match is None:
            shown = checks.show(statement.strip())
            raise ProblemError(f"line {start} has {shown}; expected name = value;")
        name, value = match.groups()
        if name in data:
            raise ProblemError(f"line {start} gives {name} a second time.")
        data[name] = _value(value, f"{name}, on line {start},")
    return data


def _text_of(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise ProblemError(f"cannot read the file: {error.strerror}.") from None
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only comments can hold anything but ASCII, so their code page does not matter.
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise ProblemError("this is not text in a known encoding; save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _value(text: str, where: str) -> int | list[int]:
    if not (text.startswith("[") and text.endswith("]")):
        return _whole_number(text, where)
    inside = text[1:-1].strip().removesuffix(",")
    return [_whole_number(entry.strip(), where) for entry in inside.split(",")] if inside else []


def _whole_number(text: str, where: str) -> int:
    if not WHOLE_NUMBER.fullmatch(text):
        raise ProblemError(
            f"{where} has {checks.show(text)}; give a whole number or a list of them in square "
            "brackets, and end with a semicolon."
        )
    return int(text)
