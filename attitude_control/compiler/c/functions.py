"""Translates a kernel function, once for each set of argument types that it is called with."""

import ast
import inspect
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any

from attitude_control.compiler.c import access, text
from attitude_control.compiler.c.body import Body, WidenedError, is_read
from attitude_control.compiler.c.datatypes import VOID, Type, described, is_large, named, record_of
from attitude_control.compiler.c.expressions import Evaluator
from attitude_control.compiler.c.liveness import Liveness, always_returns, names_in
from attitude_control.compiler.c.program import Function, Program
from attitude_control.compiler.c.source import ExportError, SubsetError, citation, function_tree
from attitude_control.compiler.c.statements import StatementWriter

MOST_NESTED = 40  # calls; more can only be a recursion whose types change at each level
liveness_of = cache(Liveness)


class Translator:
    """Adds functions to a program, each after those that it calls.

    `results` has the class that some functions must return, so that the blame falls on them.
    """

    def __init__(self, program: Program, results: Mapping[Any, type]) -> None:
        self.program, self._results = program, results
        self._unfinished: list[tuple[FunctionType, tuple[Type, ...]]] = []

    def translate(self, function: FunctionType, types: tuple[Type, ...]) -> Function:
        """The C function for arguments of these types."""
        key = function, types
        if key in self._unfinished or len(self._unfinished) > MOST_NESTED:
            cause = f"`{function.__name__}` calls itself, so its stack has no bound: write a loop"
            raise SubsetError(cause)
        self._unfinished.append(key)
        try:
            return self.program.function(key, partial(self._write, function, types))
        finally:
            self._unfinished.pop()

    def _write(self, function: FunctionType, types: tuple[Type, ...]) -> tuple[Function, list[str]]:
        # A function that has a second body for the compiler is exported with that one.
        compiled = vars(function).get(vars(function).get("__numba__", ""), function)
        widened: dict[object, Type] = {}
        while True:
            body = Body(self.program, self.translate, widened)
            try:
                parameters, result, lines = _written(body, compiled, types)
                break
            except WidenedError:
                continue
        wanted = self._results.get(function)
        if wanted and getattr(record_of(result), "cls", None) is not wanted:
            source, tree = function_tree(function)
            cause = f"`{tree.name}` must return a {wanted.__name__}, not {described(result)}"
            raise ExportError(f"{source.file}:{tree.lineno}", cause)
        name, file = function.__name__.strip("_"), function.__code__.co_filename
        if "." in function.__qualname__.rpartition("<locals>.")[2] and (cls := record_of(types[0])):
            name = f"{self.program.type_name(cls)}_{name}"
        made = Function(self.program.claim(name, Path(file).stem), result, body.reads, body.writes)
        origin = f"From {function.__qualname__} in {citation(file, function.__module__)}."
        head = self.program.head(made, parameters)
        remark = f"{inspect.cleandoc(function.__doc__ or '')}\n{origin}"
        return made, [*text.comment(remark), head, *text.block("", lines)]


def _written(
    body: Body, function: FunctionType, types: tuple[Type, ...]
) -> tuple[dict[str, Type], Type, list[str]]:
    """The parameters, the type of the result and the statements."""
    source, tree = function_tree(function)
    body.python_names = set(function.__code__.co_varnames)
    writer = StatementWriter(Evaluator(body, function, source), tree, liveness_of(tree))
    parameters, assigned = {}, names_in(tree, ast.Store)
    with body.scope() as lines:
        for name, kind in zip(inspect.signature(function).parameters, types, strict=True):
            variable = body.new_variable(name, kind, tree.lineno)
            # It is copied if it must hold a wider type, or would be assigned through its address.
            if variable.type == kind and not (is_large(kind) and name in assigned):
                parameters[variable.name], variable.is_parameter = kind, True
            elif variable.type:
                parameters[given := body.new_name(f"given_{name}", True)] = kind
                value = access.converted(body, named(given, kind, is_parameter=True), variable.type)
                body.declare(variable.name, variable.type, value.code)
        writer.write(tree.body)
        unread = [name for name in parameters if not is_read(name, lines)]
        lines[:0] = [f"(void){name};" for name in unread]
    result = writer.result.type or VOID
    if result != VOID and not always_returns(tree.body):
        last: ast.stmt = tree.body[-1]
        cause = f"`{tree.name}` can end without a result: finish it with `return`"
        raise ExportError(f"{source.file}:{last.end_lineno}", cause)
    return parameters, result, lines
