"""Translates Python's statements."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace

from attitude_control.compiler.c import access, operators, text
from attitude_control.compiler.c.assignments import Assigner
from attitude_control.compiler.c.body import Variable
from attitude_control.compiler.c.datatypes import (
    DOUBLE,
    INT,
    NUMBERS,
    VOID,
    Binding,
    Expression,
    literal,
    record,
)
from attitude_control.compiler.c.expressions import Evaluator, outside_subset
from attitude_control.compiler.c.liveness import Liveness, names_in
from attitude_control.compiler.c.source import SubsetError

Item = Callable[[Expression], Expression]  # what a loop takes at an index


class StatementWriter:
    """The statements of one function. The type of what they return is left in `result`."""

    def __init__(self, evaluator: Evaluator, function: ast.FunctionDef, live: Liveness) -> None:
        self.evaluator, self.body, self.live = evaluator, evaluator.body, live
        self.assigner = Assigner(evaluator, function)
        self.result = Variable("", self.body.widened.get("return"), "return")
        self._gives_float = bool(function.returns and ast.unparse(function.returns) == "float")
        self._commented_to = function.body[0].lineno - 1

    def write(self, statements: Sequence[ast.stmt]) -> None:
        """Emit a block's statements, each after the comments that Python has above or beside it."""
        for node in statements:
            is_compound = isinstance(node, ast.If | ast.For | ast.While)
            last = node.lineno if is_compound else node.end_lineno or node.lineno
            lines = range(self._commented_to + 1, last + 1)
            remark = " ".join(filter(None, map(self.evaluator.source.comments.get, lines)))
            self.body.emit(*text.comment(remark, text.WIDTH - 12))
            self._commented_to = max(last, self._commented_to)
            with self.evaluator.blaming(node):
                if is_compound:
                    self._compound(node)
                else:
                    self._simple(node)

    def _simple(self, node: ast.stmt) -> None:
        value, live = self.evaluator.value, self.live.after[node]
        if isinstance(node, ast.Assign):
            self.assigner.assign(node.targets, value(node.value), live)
        elif isinstance(node, ast.AnnAssign) and node.value:
            self.assigner.assign([node.target], value(node.value), live)
        elif isinstance(node, ast.AugAssign):
            self.assigner.update(node, live)
        elif isinstance(node, ast.Return):
            self._return(node)
        elif isinstance(node, ast.Break | ast.Continue):
            self.body.emit(f"{ast.unparse(node)};")
        elif isinstance(node, ast.Expr) and not isinstance(node.value, ast.Constant):
            result = value(node.value)
            ignored = f"(void){result.within(Binding.UNARY)}"
            self.body.emit(f"{result.code if result.type == VOID else ignored};")
        elif not isinstance(node, ast.Pass | ast.Expr):
            raise outside_subset(node)

    def _return(self, node: ast.Return) -> None:
        body = self.body
        is_bare = node.value is None or ast.unparse(node.value) == "None"
        value = (
            Expression("", VOID) if is_bare or not node.value else self.evaluator.value(node.value)
        )
        if self._gives_float and value.type in NUMBERS:
            value = access.converted(body, value, DOUBLE)
        kind = body.widen(self.result, value.type, "the result")
        if kind == VOID:
            body.emit(*[f"{value.code};"] * bool(value.code), "return;")
        else:
            body.emit(f"return {access.converted(body, value, kind).code};")

    def _compound(self, node: ast.stmt) -> None:
        """A variable that is first assigned within, and outlives one block, is declared ahead."""
        body, assigned = self.body, names_in(node, ast.Store)
        lasting = assigned & (self.live.before[node] | self.live.after[node])
        new = [name for name in sorted(lasting) if body.find(name) is None]
        ahead = [body.new_variable(name, None, node.lineno) for name in new]
        with body.captured() as lines:
            if isinstance(node, ast.If):
                self._if(node, assigned - lasting)
            elif isinstance(node, ast.For | ast.While) and node.orelse:
                raise SubsetError("`else` after a loop is outside the subset: use a flag")
            elif isinstance(node, ast.For):
                self._for(node, assigned - lasting)
            elif isinstance(node, ast.While):
                self._while(node, assigned - lasting)
        for variable in ahead:
            if variable.type:
                body.declare(variable.name, variable.type, None)
        body.emit(*lines)

    def _if(self, node: ast.If, own: frozenset[str]) -> None:
        body, test = self.body, self.evaluator.condition(node.test)
        with body.scope(own) as lines:
            self.write(node.body)
        with body.scope(own) as others:
            self.write(node.orelse)
        body.emit(*text.block(f"if ({test.code})", lines)[:-1])
        outermost = [line for line in others if not line.startswith((text.INDENT, "}"))]
        if len(outermost) == 1 and outermost[0].startswith("if ("):
            body.emit(f"}} else {others[0]}", *others[1:])
        else:
            body.emit(*(text.block("} else", others) if others else ["}"]))

    def _while(self, node: ast.While, own: frozenset[str]) -> None:
        body = self.body
        with body.scope(own) as lines:
            test = self.evaluator.condition(node.test)
            if needs_statements := bool(lines):
                body.emit(*text.block(f"if ({operators.negated(test).code})", ["break;"]))
            self.write(node.body)
        body.emit(*text.block("for (;;)" if needs_statements else f"while ({test.code})", lines))

    def _for(self, node: ast.For, own: frozenset[str]) -> None:
        body, target = self.body, node.target
        changed = frozenset().union(*(names_in(each, ast.Store) for each in node.body))
        is_steady = not names_in(node, ast.Store) & names_in(node.iter, ast.Load)
        item: Item | None = None
        if self._is_call(node.iter, range):
            start, stop, step = self._range(node.iter, is_steady)
        else:
            stop, item = self._items(node.iter, is_steady)
            start, step = literal(0), literal(1)
            if stop.value == 0:
                return
        with body.scope(own) as lines:
            is_natural = start.is_natural and step.is_natural
            if not item and isinstance(target, ast.Name) and target.id in own - changed:
                counter = body.new_variable(target.id if target.id != "_" else "turn", INT, 0)
                counter.is_natural, name = is_natural, counter.name
                body.scopes[-1][target.id] = counter
            else:
                index = Expression(name := body.new_name("i", True), INT, is_natural=is_natural)
                live = self.live.before[node.body[0]] | self.live.after[node]
                self.assigner.assign([target], item(index) if item else index, live)
            self.write(node.body)
        limit = stop.within(Binding.SUM)
        test = f"{name} {'<' if (step.value or 1) > 0 else '>'} {limit}"
        if step.value is None:
            test = f"{step.code} > 0 ? {test} : {name} > {limit}"
        advance = {1: f"{name}++", -1: f"{name}--"}.get(step.value, f"{name} += {step.code}")
        body.emit(*text.block(f"for (int64_t {name} = {start.code}; {test}; {advance})", lines))

    def _is_call(self, node: ast.expr, function: object) -> bool:
        is_plain_call = isinstance(node, ast.Call) and not node.keywords
        return is_plain_call and self.evaluator.global_of(node.func) is function  # type: ignore[attr-defined]

    def _range(self, node: ast.expr, is_steady: bool) -> list[Expression]:
        """Python evaluates a range once, where C tests its limit in every turn."""
        assert isinstance(node, ast.Call)
        given = self.evaluator.values(node.args)
        if not 1 <= len(given) <= 3 or any(each.type != INT for each in given):
            raise SubsetError("`range` takes one to three ints")
        given = [literal(0), *given] if len(given) == 1 else given
        start, stop, step = [*given, literal(1)][:3]
        if step.value == 0:
            raise SubsetError("the step of a `range` cannot be 0")
        if not is_steady or stop.reads or stop.writes:
            stop = stop if stop.value is not None else self.body.temporary(stop, "stop")
        return [start, stop, self.body.settled(step)]

    def _items(self, node: ast.expr, is_steady: bool) -> tuple[Expression, Item]:
        """How many items an array, a tuple, `enumerate` or `zip` gives, and each of them."""
        body = self.body
        counts = self._is_call(node, enumerate) and len(getattr(node, "args", ())) == 1
        if isinstance(node, ast.Call) and (counts or self._is_call(node, zip)):
            lengths, items = zip(*(self._items(each, is_steady) for each in node.args), strict=True)

            def together(index: Expression) -> Expression:
                parts = [index] * counts + [each(index) for each in items]
                return body.tuple_of(record(tuple, tuple(each.type for each in parts)), parts)

            least = operators.builtin_call(body, min, [*lengths]) if lengths[1:] else None
            return least or lengths[0], together
        whole = replace(self.evaluator.value(node), parts=None)
        is_fixed = is_steady and not whole.reads
        whole = body.reusable(whole, "items") if is_fixed else body.temporary(whole, "items")
        return access.length(whole), lambda index: access.item(body, whole, index)
