"""tbverify's ASCII formulas to SymPy. Nothing is evaluated as Python, so no name has a meaning of its own."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any

TOKEN = re.compile(r"(?P<number>\d+\.?\d*(?:e[-+]?\d+)?)|(?P<name>[^\W\d]\w*)(?P<call>\()?|[<>!]=|[=^]")
PYTHON_SPELLING = {"=": "==", "^": "**", "and": "and", "or": "or", "true": "True", "false": "False"}
ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


class Converter:
    def __init__(self, abbreviations: Mapping[str, str]) -> None:
        try:
            import sympy
        except ImportError as error:
            raise ImportError("this needs SymPy: pip install sympy") from error
        self.sympy = sympy
        self.pending = dict(abbreviations)
        self.symbols: dict[str, Any] = {}
        #: Python's parser sees `_0`, `_1` and so on in the place of these.
        self.atoms: list[Any] = []

    def symbol(self, name: str) -> Any:
        if name in self.pending:
            self.symbols[name] = self.convert(self.pending.pop(name))
        return self.symbols.setdefault(name, self.sympy.Symbol(name))

    def function(self, name: str) -> Any:
        sympy = self.sympy
        known = {own: getattr(sympy, own) for own in ("sqrt", "exp", "log", "sin", "cos", "floor", "det", "trace")}
        known.update(ln=sympy.log, min=sympy.Min, max=sympy.Max, abs=sympy.Abs)
        known["piecewise"] = lambda *parts: sympy.Piecewise(*zip(parts[::2], (*parts[1::2], True)))
        return known.get(name) or sympy.Function(name)

    def spelled(self, token: re.Match[str]) -> str:
        word = token["name"] or token[0]
        if token["number"]:
            atom = self.sympy.Rational(word)
        elif word in PYTHON_SPELLING or not token["name"]:
            return PYTHON_SPELLING.get(word, word) + (token["call"] or "")
        else:
            atom = self.function(word) if token["call"] else self.symbol(word)
        self.atoms.append(atom)
        return f"_{len(self.atoms) - 1}{token['call'] or ''}"

    def build(self, node: ast.expr) -> Any:
        sympy = self.sympy
        if isinstance(node, ast.Name):
            return self.atoms[int(node.id[1:])]
        if isinstance(node, ast.Constant) and isinstance(node.value, bool):
            return sympy.true if node.value else sympy.false
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -self.build(node.operand)
        if isinstance(node, ast.BinOp) and type(node.op) in ARITHMETIC:
            return ARITHMETIC[type(node.op)](self.build(node.left), self.build(node.right))
        if isinstance(node, ast.BoolOp):
            return (sympy.And if isinstance(node.op, ast.And) else sympy.Or)(*map(self.build, node.values))
        if isinstance(node, ast.Compare):
            sides = [self.build(side) for side in (node.left, *node.comparators)]
            return sympy.And(*(sympy.Rel(a, b, RELATIONS[type(op)]) for a, op, b in zip(sides, node.ops, sides[1:])))
        if isinstance(node, ast.Call):
            return self.build(node.func)(*map(self.build, node.args))
        if isinstance(node, (ast.List, ast.Tuple)):
            members = [self.build(member) for member in node.elts]
            return sympy.Matrix([member.T if isinstance(member, sympy.MatrixBase) else member for member in members])
        raise SyntaxError

    def convert(self, formula: str | Sequence[Any] | Mapping[str, str]) -> Any:
        if isinstance(formula, Mapping):
            return {self.sympy.Symbol(state): self.convert(value) for state, value in formula.items()}
        if not isinstance(formula, str):
            rows = ([row] if isinstance(row, str) else row for row in formula)
            return self.sympy.Matrix([[self.convert(entry) for entry in row] for row in rows])
        try:
            return self.build(ast.parse(TOKEN.sub(self.spelled, formula).strip(), mode="eval").body)
        except SyntaxError:
            raise ValueError(f"`{formula}` is not a formula as tbverify prints them") from None


def to_sympy(
    formula: str | Sequence[str] | Sequence[Sequence[str]] | Mapping[str, str],
    abbreviations: Mapping[str, str] | None = None,
) -> Any:
    """Converts a formula, such as a finding's `correction`, with each of the `abbreviations` written out.

    Names become plain symbols, and decimals exact fractions. A list becomes a `Matrix`, and a point a `dict`.
    """
    return Converter(abbreviations or {}).convert(formula)
