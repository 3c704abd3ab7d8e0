"""The Python source of kernels: syntax trees, comments, and the error that points into them."""

import ast
import io
import linecache
import sys
import tokenize
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import NamedTuple

from attitude_control.errors import InputError


class ExportError(InputError):
    """Something cannot be exported as C. The message gives the file, the line and the cause."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: cannot be exported as C: {cause}")
        self.place, self.cause = place, cause


class SubsetError(Exception):
    """Code is outside the subset. Whoever knows the line turns this into an `ExportError`."""


class Source(NamedTuple):
    """One parsed file."""

    file: str
    tree: ast.Module
    comments: dict[int, str]  # by line


def read_source(file: str) -> Source:
    """The source in a file, or in a notebook's cell."""
    linecache.checkcache(file)
    return _parsed(file, "".join(linecache.getlines(file)))


@cache
def _parsed(file: str, text: str) -> Source:
    comments = {
        token.start[0]: remark
        for token in tokenize.generate_tokens(io.StringIO(text).readline)
        if token.type == tokenize.COMMENT
        and (remark := token.string.partition("# type:")[0].partition("# noqa")[0].strip("# "))
    }
    return Source(file, ast.parse(text), comments)


def source_of(module: str) -> Source:
    """The source of an imported module. It is empty if the module has no Python file."""
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return read_source(file if file.endswith(".py") else "")


def function_tree(function: FunctionType) -> tuple[Source, ast.FunctionDef]:
    """The definition of a function."""
    code = function.__code__
    source = read_source(code.co_filename)
    for node in _definitions(source.tree):
        first = min(each.lineno for each in (node, *node.decorator_list))
        if isinstance(node, ast.FunctionDef) and first == code.co_firstlineno:
            return source, node
    cause = f"the source of `{code.co_name}` cannot be read: define it with `def`, in a file"
    raise ExportError(f"{code.co_filename}:{code.co_firstlineno}", cause)


@cache
def _definitions(tree: ast.Module) -> list[ast.FunctionDef | ast.ClassDef]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)]


def class_fields(cls: type) -> tuple[Source, dict[str, int]]:
    """The line of each field of a class. The class's own line is under the empty name."""
    source = source_of(cls.__module__)
    for node in _definitions(source.tree):
        if isinstance(node, ast.ClassDef) and node.name == cls.__name__:
            fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
            return source, {"": node.lineno} | {ast.unparse(f.target): f.lineno for f in fields}
    return source, {}


def place_of(cls: type, field: str = "") -> str:
    """The file and line of a class, or of one of its fields."""
    source, lines = class_fields(cls)
    line = lines.get(field) or lines.get("")
    return f"{source.file}:{line}" if line else cls.__name__


def field_comment(cls: type, field: str) -> str:
    """The comment at the end of a field's line, or else on a line of its own above it."""
    source, lines = class_fields(cls)
    line = lines.get(field, 0)
    above = "" if line - 1 in lines.values() else source.comments.get(line - 1, "")
    return source.comments.get(line, above)


def constant_origin(source: Source, name: str) -> tuple[str, str]:
    """The stem of the file that defines a global name, and its comment if it has a line alone."""
    for node in source.tree.body:
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            for alias in node.names:
                if (alias.asname or alias.name) == name:
                    return constant_origin(source_of(node.module), alias.name)
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return Path(source.file).stem, source.comments.get(node.lineno, "")
    return Path(source.file).stem, ""


def is_ours(place: str) -> bool:
    """Whether a file, or a line of one, is within this package and so is not a user's."""
    return place.startswith(str(Path(__file__).parents[2]))


def citation(file: str, module: str) -> str:
    """Where code comes from, in a form that is the same on every machine."""
    return module.replace(".", "/") + ".py" if is_ours(file) else Path(file).name
