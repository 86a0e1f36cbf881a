#!/usr/bin/env python3
"""Hold each folder to the includes that the table in docs/architecture.md allows it.

A folder may use itself, and those in earlier rows that have the same top folder or that its own row
names. Nothing may use a later row, so no folders can depend on each other in a circle.
A front end gets no private header of the libraries, whatever the table says.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+/[^>"]+)[>"]', re.MULTILINE)
FOLDER = re.compile(r"`([^`]+/)`")
FREE = ("sys/", "fmt/", "core/")
LIBRARIES = ("integrators/", "problems/", "solver/")
FRONT_ENDS = ("commands/", "cli/", "python/")
MOST_LOOSE_FILES = 5


def read_rows() -> dict[str, tuple[str, ...]]:
    """In the table's order: each folder of its first column, and the prefixes in its last."""
    rows = {}
    for line in (ROOT / "docs/architecture.md").read_text(encoding="utf-8").splitlines():
        cells = line.strip().strip("|").split("|")
        if line.startswith("| `") and (folder := FOLDER.fullmatch(cells[0].strip())):
            rows[folder[1]] = tuple(FOLDER.findall(cells[-1]))
    return rows


def folder_of(path: str) -> str:
    """The row that a file of this project belongs to."""
    if path.startswith("tests/"):
        return "tests/"
    return path.rpartition("/")[0].partition("/primitiva")[0] + "/"


def may_use(folder: str, used: str, rows: dict[str, tuple[str, ...]]) -> bool:
    order = list(rows)
    top = folder.partition("/")[0] + "/"
    return used in order[: order.index(folder) + 1] and used.startswith((top, *FREE, *rows[folder]))


def includes_of(source: str) -> list[str]:
    return INCLUDE.findall((ROOT / source).read_text(encoding="utf-8"))


def private_headers_behind(source: str, sources: list[str]) -> set[str]:
    """Those of the libraries that a file gets, also by way of other headers."""
    found = set()
    for header in includes_of(source):
        if header in sources:
            is_private = header.startswith(LIBRARIES)
            found |= {header} if is_private else private_headers_behind(header, sources)
    return found


def find_faults(sources: list[str], rows: dict[str, tuple[str, ...]]) -> list[str]:
    public = {path.split("/include/")[1]: path for path in sources if "/include/" in path}
    faults = []
    for source in sources:
        folder = folder_of(source)
        if folder not in rows:
            faults.append(f"{source}: the table has no row for {folder}")
            continue
        for header in includes_of(source):
            path = public.get(header, header)
            if path in sources:
                allowed = may_use(folder, folder_of(path), rows)
            else:
                allowed = header.startswith((*FREE, *rows[folder]))
            if not allowed:
                faults.append(f"{source}: {folder} may not include {header}")
        if source.startswith(FRONT_ENDS):
            faults += [f"{source}: a front end may use only public headers, and gets {header}"
                       for header in sorted(private_headers_behind(source, sources))]
    for top in ("integrators", "solver", "tests"):
        if sum(path.is_file() for path in (ROOT / top).iterdir()) > MOST_LOOSE_FILES:
            faults.append(f"{top}/ has more than {MOST_LOOSE_FILES} loose files")
    return faults


def main() -> int:
    sources = sorted(
        path.relative_to(ROOT).as_posix()
        for folder in ROOT.iterdir()
        if folder.is_dir() and not folder.name.startswith(("build", "."))
        for path in folder.rglob("*")
        if path.suffix in (".h", ".cpp")
    )
    faults = find_faults(sources, read_rows())
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
