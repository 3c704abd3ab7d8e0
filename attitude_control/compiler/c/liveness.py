"""Which variables are still needed at each statement. That decides where C declares them."""

import ast
from collections.abc import Sequence

Names = frozenset[str]


def names_in(node: ast.AST, context: type[ast.expr_context]) -> Names:
    """The names that are read (`ast.Load`) or assigned (`ast.Store`) anywhere within a node."""
    return frozenset(
        each.id
        for each in ast.walk(node)
        if isinstance(each, ast.Name) and isinstance(each.ctx, context)
    )


class Liveness:
    """The names that may be read before they are assigned again, `before` and `after` each."""

    def __init__(self, function: ast.FunctionDef) -> None:
        self.before: dict[ast.stmt, Names] = {}
        self.after: dict[ast.stmt, Names] = {}
        self._block(function.body, frozenset(), frozenset())

    def _block(self, statements: Sequence[ast.stmt], live: Names, at_jump: Names) -> Names:
        """`at_jump` is what is needed after a `break` or a `continue`."""
        for statement in reversed(statements):
            self.after[statement] = live
            self.before[statement] = live = self._statement(statement, live, at_jump)
        return live

    def _statement(self, node: ast.stmt, live: Names, at_jump: Names) -> Names:
        if isinstance(node, ast.If):
            branches = (self._block(each, live, at_jump) for each in (node.body, node.orelse))
            return names_in(node.test, ast.Load).union(*branches)
        if isinstance(node, ast.For):
            each_turn = self._block(node.body, live, live) - names_in(node.target, ast.Store)
            self._block(node.body, live | each_turn, live | each_turn)
            return live | each_turn | names_in(node.iter, ast.Load)
        if isinstance(node, ast.While):
            head = live | self._block(node.body, live, live) | names_in(node.test, ast.Load)
            self._block(node.body, head, head)
            return head
        if isinstance(node, ast.Break | ast.Continue):
            return at_jump
        read, assigned = names_in(node, ast.Load), names_in(node, ast.Store)
        if isinstance(node, ast.AugAssign):
            return live | read | assigned
        return read if isinstance(node, ast.Return) else (live - assigned) | read


def always_returns(statements: Sequence[ast.stmt]) -> bool:
    """Whether no path reaches the end of these statements."""
    last = statements[-1] if statements else None
    if isinstance(last, ast.If):
        return always_returns(last.body) and always_returns(last.orelse)
    if isinstance(last, ast.While) and getattr(last.test, "value", None) is True:
        return not any(isinstance(each, ast.Break) for each in ast.walk(last))
    return isinstance(last, ast.Return)
