#!/usr/bin/env python3
"""Hold each folder to the includes that the table in docs/architecture.md allows it."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+/[^>"]+)[>"]', re.MULTILINE)


def read_rules() -> dict[str, set[str]]:
    """For each folder in the table's first column, the prefixes in its last."""
    rules = {}
    for line in (ROOT / "docs/architecture.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("| `"):
            cells = line.strip("| ").split("|")
            for folder in re.findall(r"`([^`]+/)`", cells[0]):
                rules[folder] = {folder, "sys/", "fmt/", *re.findall(r"`([^`]+/)`", cells[-1])}
    return rules


def owner(path: str, rules: dict[str, set[str]]) -> str:
    """The innermost folder of the table that holds the path, or else its first part."""
    holders = [folder for folder in rules if path.startswith(folder)]
    return max(holders, key=len, default=path.split("/")[0] + "/")


def main() -> int:
    rules = read_rules()
    sources = sorted(
        path.relative_to(ROOT).as_posix()
        for folder in ROOT.iterdir()
        if folder.is_dir() and not folder.name.startswith(("build", "."))
        for path in folder.rglob("*")
        if path.suffix in (".h", ".cpp")
    )
    public = {path.split("/include/")[1]: path for path in sources if "/include/" in path}
    faults = []
    for source in sources:
        allowed = rules.get(owner(source, rules), set())
        for header in INCLUDE.findall((ROOT / source).read_text(encoding="utf-8")):
            used = owner(public.get(header, header), rules)
            if used not in allowed:
                faults.append(f"{source}: its folder may not include {header}, of {used}")
            elif header in sources and source.startswith(("examples/", *public.values())):
                faults.append(f"{source}: {header} is not installed")
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
