"""Assembles a sparse nonlinear program for IPOPT from small pieces that repeat.

Each piece is differentiated once, as a function of its own few variables. That is many times
faster, both to set up and to evaluate, than letting CasADi differentiate the whole program.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

Expression = Any
QUIET = {"print_level": 0, "sb": "yes"}


class Piece:
    """A cost and constraints in some variables and parameters, with their derivatives."""

    def __init__(
        self, variables: Expression, parameters: Expression, cost: Expression, rows: Expression
    ) -> None:
        weight, multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", rows.numel())
        hessian = ca.hessian(weight * cost + ca.dot(multipliers, rows), variables)[0]
        given, options = [variables, parameters], {"cse": True}
        self.count = rows.numel()
        self.cost = ca.Function("cost", given, [cost], options)
        self.rows = ca.Function("rows", given, [rows], options)
        self.gradient = ca.Function("gradient", given, [ca.gradient(cost, variables)], options)
        self.jacobian = ca.Function("jacobian", given, [ca.jacobian(rows, variables)], options)
        self.hessian = ca.Function(
            "hessian", [*given, weight, multipliers], [ca.triu(hessian)], options
        )


class Repeated(NamedTuple):
    """A piece, and for each time that it is used a row of the variables that it is used on."""

    piece: Piece
    places: Any  # integers that rise along each row


def ipopt(size: int, parts: Sequence[Repeated], options: Mapping[str, Any]) -> Expression:
    """The solver. Its parameters and constraints are those of each use of each piece, in order."""
    x, weight = ca.MX.sym("x", size), ca.MX.sym("weight")
    parameters, multipliers, costs, rows, gradients, jacobians, hessians = ([] for _ in range(7))
    for piece, places in parts:
        uses, width = places.shape
        flat = np.ravel(places).tolist()
        select = ca.DM.triplet(list(range(len(flat))), flat, ca.DM.ones(len(flat)), len(flat), size)
        parameters.append(ca.MX.sym("p", piece.cost.size1_in(1) * uses))
        multipliers.append(ca.MX.sym("multipliers", piece.count * uses))
        given = ca.reshape(x[flat], width, uses), ca.reshape(parameters[-1], -1, uses)
        hessian = piece.hessian.map(uses)(*given, weight, ca.reshape(multipliers[-1], -1, uses))
        costs.append(ca.sum2(piece.cost.map(uses)(*given)))
        rows.append(ca.vec(piece.rows.map(uses)(*given)))
        gradients.append(select.T @ ca.vec(piece.gradient.map(uses)(*given)))
        jacobians.append(_diagonal(piece.jacobian.map(uses)(*given), width) @ select)
        hessians.append(select.T @ _diagonal(hessian, width) @ select)
    p, cost, g = ca.vertcat(*parameters), sum(costs), ca.vertcat(*rows)
    derivatives = {
        "grad_f": ca.Function("grad_f", [x, p], [cost, ca.densify(sum(gradients))]),
        "jac_g": ca.Function("jac_g", [x, p], [g, ca.vertcat(*jacobians)]),
        "hess_lag": ca.Function(
            "hess_lag", [x, p, weight, ca.vertcat(*multipliers)], [ca.triu(sum(hessians))]
        ),
    }
    silent = {"print_time": False, "show_eval_warnings": False, "error_on_fail": False}
    lean = {"calc_lam_p": False, "no_nlp_grad": True}
    settings = derivatives | silent | lean | {"ipopt": QUIET | dict(options)}
    return ca.nlpsol("planner", "ipopt", {"x": x, "p": p, "f": cost, "g": g}, settings)


def _diagonal(side_by_side: Expression, width: int) -> Expression:
    return ca.diagcat(*ca.horzsplit(side_by_side, width))
