#!/usr/bin/env python3
"""Decides a paper file's claims with SymPy, as a careful user would: verdicts only.

It is the baseline of the benchmark, and is meant to be fair. Each derivation is made once. Equality is
tested by `cancel`, not by the far slower `simplify`. A stability condition is compared with R0 < 1.
There is no counterexample, diagnosis or correction.

Usage: sympy_check.py PAPER.toml   (prints a JSON object of claim id to true or false)
"""
from __future__ import annotations

import json
import re
import sys
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import sympy as sp

PAPER: dict[str, Any] = tomllib.loads(Path(sys.argv[1]).read_text())
MODEL: dict[str, Any] = PAPER["model"]


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(f"x_{name}")


def parse(text: str) -> sp.Expr:
    def name(match: re.Match[str]) -> str:
        defined = PAPER.get("define", {}).get(match[0])
        return match[0] if match[0] == "sqrt" else f"({rename(defined)})" if defined else f"x_{match[0]}"

    def rename(formula: str) -> str:
        return re.sub(r"[A-Za-z_]\w*", name, formula)

    return sp.sympify(rename(text).replace("^", "**"), rational=True)


STATES = [symbol(name) for name in MODEL["states"]]
INFECTED = [symbol(name) for name in MODEL["infected"]]
RATES = {state: parse(MODEL["odes"][name]) for state, name in zip(STATES, MODEL["states"])}
EIGENVALUE = symbol("lambda")


def equal(a: sp.Expr, b: sp.Expr) -> bool:
    return bool(sp.cancel(a - b) == 0)


@cache
def point(at: str | None) -> dict[sp.Symbol, sp.Expr]:
    if at is None:
        return {}
    if at == "endemic":
        return next(p for p in sp.solve(list(RATES.values()), STATES, dict=True) if all(p[i] != 0 for i in INFECTED))
    healthy = dict.fromkeys(INFECTED, 0)
    rest = [state for state in STATES if state not in INFECTED]
    return healthy | sp.solve([RATES[state].subs(healthy) for state in rest], rest, dict=True)[0]


@cache
def jacobian(at: str | None) -> sp.Matrix:
    return sp.Matrix(list(RATES.values())).jacobian(STATES) if at is None else jacobian(None).subs(point(at))


@cache
def charpoly(at: str | None) -> sp.Expr:
    return jacobian(at).charpoly(EIGENVALUE).as_expr()


@cache
def threshold() -> sp.Expr:
    """det(I - FV^-1), which has the sign of 1 - R0 where new infections form one cycle."""
    uninfected = set(STATES) - set(INFECTED)
    infections = [sum(t for t in sp.Add.make_args(sp.expand(RATES[i], deep=False)) if t.free_symbols & uninfected) for i in INFECTED]
    rows = [STATES.index(state) for state in INFECTED]
    f = sp.Matrix(infections).jacobian(INFECTED).subs(point("disease-free"))
    v = f - jacobian("disease-free").extract(rows, rows)
    return sp.factor((sp.eye(len(rows)) - f * v.inv()).det())


def same_sign(a: sp.Expr, b: sp.Expr) -> bool:
    parts = sp.fraction(sp.cancel(a / b))
    signs = {c > 0 for part in parts for c in sp.Poly(part, *part.free_symbols or [EIGENVALUE]).coeffs()}
    return len(signs) == 1


def holds(claim: dict[str, Any]) -> bool:
    kind, printed, at = claim["kind"], claim["printed"], claim.get("at")
    if kind == "ode":
        return equal(parse(printed), RATES[symbol(claim["state"])])
    if kind == "equilibrium":
        return all(equal(parse(text), point(at)[symbol(name)]) for name, text in printed.items())
    if kind == "jacobian":
        return all(equal(parse(text).subs(point(at)), true) for text, true in zip(sum(printed, []), jacobian(at)))
    if kind == "charpoly":
        return not sp.cancel(parse(printed) / charpoly(at)).has(EIGENVALUE)
    if kind == "eigenvalues":
        return all(equal(charpoly(at).subs(EIGENVALUE, parse(text)), 0) for text in printed)
    if kind == "r0":
        value = parse(printed)
        return same_sign(1 - (value**2 if "sqrt" in printed else value), threshold())
    left, relation, right = re.split("([<>])", printed)
    return same_sign((parse(right) - parse(left)) * (1 if relation == "<" else -1), threshold())


print(json.dumps({claim["id"]: holds(claim) for claim in PAPER["claim"]}))
