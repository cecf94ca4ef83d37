"""The source that a kernel is compiled from. numba itself looks at the kernel's file only."""

import ast
import functools
import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path(__file__).parent.parent
_PACKAGES = ("spellers", "realtime", "scripts")  # Once installed, the root also holds libraries.
# Parsing whole modules would slow every start. A match inside a string does no harm.
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*((?:from[\w. \t]+)?import\b[ \t]*(?:\([^)]*\)|[^;\n]+))", re.M
)
_COMMENT_OR_LINE_BREAK = re.compile(r"#.*|\\\n")


@functools.cache
def sources_digest(path: Path) -> str:
    """Hash a module with all that it imports from this project, directly or not."""
    found = [path] if path.is_file() else []
    for module in found:
        found += [each for each in _imported_by(module) if each not in found]
    return hashlib.sha256("".join(map(_source, found)).encode()).hexdigest()


@functools.cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


@functools.cache
def _imported_by(path: Path) -> list[Path]:
    files: set[Path | None] = set()
    for statement in _imports(_source(path)):
        names = [alias.name for alias in statement.names]
        if isinstance(statement, ast.Import):
            for parts in (name.split(".") for name in names):  # `import a.b` also gives `a`.
                files |= {_file(*parts[: end + 1]) for end in range(len(parts))}
        elif home := _home(statement, path):
            files |= {_file(*home, name) or _file(*home) for name in names}
    return sorted(filter(None, files))


def _imports(source: str) -> Iterator[ast.Import | ast.ImportFrom]:
    for text in _IMPORT.findall(_COMMENT_OR_LINE_BREAK.sub(" ", source)):
        try:
            statement = ast.parse(text).body[0]
        except SyntaxError:  # Prose.
            continue
        if isinstance(statement, ast.Import | ast.ImportFrom):
            yield statement


def _home(statement: ast.ImportFrom, path: Path) -> list[str]:
    """The full name of the module that a statement takes from, in parts."""
    name = statement.module.split(".") if statement.module else []
    if statement.level and path.is_relative_to(_ROOT):
        return [*path.relative_to(_ROOT).parts[: -statement.level], *name]
    return name


@functools.cache
def _file(*name: str) -> Path | None:
    """A module's source, if it is ours. Scripts import each other by their bare names."""
    place = os.path.join(_ROOT, "" if name[0] in _PACKAGES else "scripts", *name)
    files = filter(os.path.isfile, [f"{place}/__init__.py", f"{place}.py"])
    return next(map(Path, files), None)
