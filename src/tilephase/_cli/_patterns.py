"""File names that are made from the input's: ``{dir}/{stem}.cor``, or ``{path/phase/mag}``."""

import os
import re
from pathlib import Path

FIELD = re.compile(r"\{(path|dir|name|stem)(?:/([^/{}]+)/([^/{}]*))?\}")


def is_pattern(name: str | None) -> bool:
    return bool(name and FIELD.search(name) and not os.path.lexists(name))


def stem_of(path: Path) -> str:
    """The name without its suffix, where ``.nii.gz`` counts as one."""
    whole = path.absolute()
    return Path(whole.stem).stem if whole.suffix.lower() == ".gz" else whole.stem


def filled(pattern: str | None, source: str) -> str | None:
    """`pattern` for this input. Any other name stays as it is."""
    path = Path(source)
    parts = {"path": str(path), "dir": str(path.parent), "name": path.name, "stem": stem_of(path)}

    def fill(field: re.Match[str]) -> str:
        part, old, new = parts[field[1]], field[2], field[3]
        if old is None:
            return part
        if old not in part:
            raise ValueError(f"{field[0]} replaces {old!r}, which is not in {part}")
        return new.join(part.rsplit(old, 1))

    return FIELD.sub(fill, pattern) if pattern and is_pattern(pattern) else pattern
