#!/usr/bin/env python3
"""Re-checks errata with SymPy alone. Written by tbverify, and independent of it.

The model and the printed formulas are at the end of this file. Each erratum comes with a
counterexample. This script confirms that the values lie in the domain, works out the true quantity
from the equations, and confirms that the printed claim fails there. It exits with 0 if all do.
"""
from __future__ import annotations

import re
import sys
from typing import Any, Callable

import sympy as sp

Erratum = dict[str, Any]
Values = dict[sp.Symbol, sp.Expr]

DIGITS = 60
# The kinds whose states range freely, though they name a point.
ROAMING = ("lyapunov", "derivative")
TINY = sp.Rational(1, 10**30)
PARAMETERS: list[sp.Symbol] = []
STATES: list[sp.Symbol] = []
INFECTED: list[int] = []
# The states that only accumulate. An equilibrium has them at 0, whatever their rates.
COUNTERS: list[int] = []
DEFINES: dict[str, sp.Expr] = {}
RATES: list[sp.Expr] = []
NEW_INFECTIONS: list[sp.Expr] = []
ASSUMED: list[Any] = []
CONSERVED: list[Any] = []
ORDERS: list[sp.Expr] = []
# The control problem: the objective, the discount rate, and each adjoint with its state and controlled right-hand side.
OBJECTIVE: list[sp.Expr] = []
ADJOINTS: list[tuple[sp.Symbol, sp.Symbol, sp.Expr]] = []


def n(digits: str) -> sp.Expr:
    return sp.Rational(digits)


def v(name: str) -> sp.Expr:
    return DEFINES.get(name, sp.Symbol(name, real=True))


def rate(formula: sp.Expr) -> sp.Expr:
    clock = 0 if v("t") in PARAMETERS + STATES or "t" in DEFINES else sp.diff(formula, v("t"))
    return clock + sum(sp.diff(formula, state) * own for state, own in zip(STATES, RATES))


def relation(condition: Any) -> Any:
    if not isinstance(condition, tuple):
        return condition
    head, *parts = condition
    if head in ("and", "or"):
        return (sp.And if head == "and" else sp.Or)(*map(relation, parts))
    return sp.Rel(parts[0], parts[1], "==" if head == "=" else head)


def piecewise(*parts: Any) -> sp.Expr:
    return sp.Piecewise(*zip(parts[:-1:2], map(relation, parts[1::2])), (parts[-1], True))


def sign(value: sp.Expr) -> int | None:
    """None for a value that is undefined or not real."""
    number = sp.N(value, DIGITS, chop=True)
    if not (number.is_real and number.is_finite):
        return None
    return int(sp.sign(value)) if value.is_Rational else 0 if abs(number) < TINY else int(sp.sign(number))


def differ(printed: sp.Expr, true: sp.Expr) -> bool:
    return sign(sp.Abs(printed - true)) != 0


def holds(condition: Any, values: Values) -> bool | None:
    if not isinstance(condition, tuple):
        return bool(condition)
    head, *parts = condition
    if head in ("and", "or"):
        each = [holds(part, values) for part in parts]
        return (head == "or") if (head == "or") in each else None if None in each else head == "and"
    side = sign((parts[0] - parts[1]).subs(values))
    allowed = {"<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1], "=": [0], "!=": [-1, 1]}[head]
    return None if side is None else side in allowed


def jacobian(values: Values, states: list[int] | None = None) -> sp.Matrix:
    whole = sp.Matrix(RATES).jacobian(STATES).subs(values)
    return whole if states is None else whole.extract(states, states)


def roots(polynomial: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    factors = sp.Poly(polynomial, variable).sqf_list()[1]
    return [root for factor, count in factors for root in factor.nroots(DIGITS, maxsteps=500) * count]


def eigenvalues(matrix: sp.Matrix) -> list[sp.Expr]:
    x = sp.Dummy()
    exact = matrix.applyfunc(lambda entry: entry if entry.is_Rational else sp.Rational(str(sp.N(entry, DIGITS))))
    return roots(exact.charpoly(x).as_expr(x), x)


def constant_totals(values: Values) -> list[sp.Expr]:
    """Functions that stay zero: the conserved totals, or else the sums of states whose rates cancel, less their values."""
    if CONSERVED:
        return [total[1][1] - total[1][2] for total in CONSERVED]
    live = [i for i in range(len(STATES)) if i not in COUNTERS]
    points = [{**values, **{s: sp.Rational(sp.prime(k * len(STATES) + i + 1), 7 + k) for i, s in enumerate(STATES)}} for k in range(len(live) + 2)]
    samples = sp.Matrix([[RATES[i].subs(point) for i in live] for point in points])
    if not all(entry.is_Rational for entry in samples) or not all(state in values for state in STATES):
        return []
    sums = [sum(weight * STATES[i] for weight, i in zip(weights, live)) for weights in samples.nullspace()]
    return [total - total.subs(values) for total in sums if sp.cancel(rate(total)) == 0]


def rightmost(values: Values) -> int | None:
    """The sign of the largest real part, within the conserved set; for one Caputo order, of Matignon's margin."""
    matrix = jacobian(values)
    if fixed := constant_totals(values) + [STATES[i] for i in COUNTERS]:
        totals = sp.Matrix(fixed).jacobian(STATES).subs(values)
        basis = sp.Matrix.hstack(*totals.nullspace())
        matrix = (basis.T * basis).inv() * basis.T * matrix * basis
    if len(set(ORDERS)) == 1:
        angle = ORDERS[0].subs(values) * sp.pi / 2
        return sign(max(sp.re(root) * sp.sin(angle) - abs(sp.im(root)) * sp.cos(angle) for root in eigenvalues(matrix)))
    return sign(max(sp.re(root) for root in eigenvalues(matrix)))


def resting() -> list[sp.Expr]:
    """What is zero at an equilibrium."""
    return [STATES[i] if i in COUNTERS else own for i, own in enumerate(RATES)]


def next_generation(values: Values, other: Any = None) -> tuple[sp.Matrix, sp.Matrix]:
    f = sp.Matrix(other) if other else sp.Matrix(NEW_INFECTIONS).jacobian([STATES[i] for i in INFECTED])
    return f.subs(values), f.subs(values) - jacobian(values, INFECTED)


def reproduction_number(values: Values) -> sp.Expr:
    f, loss = next_generation(values)
    return max(abs(root) for root in eigenvalues(f * loss.inv()))


def feasible(point: Values, at: str) -> bool:
    signs = [sign(point[state]) for state in STATES]
    return all(s in (0, 1) for s in signs) and (at != "endemic" or (any(signs[i] for i in INFECTED) if INFECTED else all(signs)))


def by_elimination(equations: list[sp.Expr]) -> list[Values] | None:
    """The real solutions, if a Groebner basis gives each state in terms of one root. `solve` can stall on radicals."""
    if not all(equation.is_rational_function() for equation in equations):
        return None
    tops, bottoms = zip(*(sp.fraction(sp.together(equation)) for equation in equations))
    inverse, root = sp.Dummy(), sp.Dummy()
    ties = [inverse * sp.prod(set(bottoms)) - 1, root - sum(sp.prime(i + 1) * state for i, state in enumerate(STATES))]
    basis = sp.groebner([*tops, *ties], inverse, *STATES, root, order="grevlex", domain="QQ")
    rows = basis.fglm("lex").exprs if basis.is_zero_dimensional else []
    if len(rows) != len(STATES) + 2 or not all((state - row).free_symbols <= {root} for state, row in zip(STATES, rows[1:])):
        return None
    zeros = [sp.N(zero, 5 * DIGITS) for zero, _ in sp.Poly(rows[-1], root).real_roots(multiple=False)]
    return [{state: (state - row).subs(root, zero) for state, row in zip(STATES, rows[1:])} for zero in zeros]


def solve_equilibria(values: Values) -> list[Values]:
    """Every real equilibrium at these parameters, by SymPy's own solvers."""
    parameters = {symbol: value for symbol, value in values.items() if symbol not in STATES}
    equations = [formula.subs(parameters) for formula in resting() + constant_totals(values)]
    found = [{**parameters, **point} for point in by_elimination(equations) or sp.solve(equations, STATES, dict=True)]
    return [point for point in found if all(state in point and sign(point[state]) is not None for state in STATES)]


def candidates(erratum: Erratum, values: Values) -> list[Values]:
    """The claim's point. The coordinates that come with the erratum are only a hint, which is tested."""
    at, points = erratum.get("at"), []
    for hint in erratum.get("points", []):
        point = dict(zip(STATES, map(n, hint)))
        if at in ("disease-free", "endemic"):
            equations = [formula.subs({s: x for s, x in values.items() if s not in STATES}) for formula in resting()]
            if any("e" in coordinate for coordinate in hint):
                totals = [(total[1][1] - total[1][2]).subs({p: values[p] for p in PARAMETERS}) for total in CONSERVED]
                point = dict(zip(STATES, sp.nsolve(equations + totals, STATES, list(point.values()), prec=DIGITS)))
            live = (equation for i, equation in enumerate(equations) if i not in COUNTERS)
            assert all(sign(equation.subs(point)) == 0 for equation in live), "the point is no equilibrium"
            healthy = all(sign(point[STATES[i]]) == 0 for i in INFECTED)
            assert not INFECTED or healthy == (at == "disease-free"), f"the point is not {at}"
        marks = {v(f"{state}_star"): value for state, value in point.items() if v(f"{state}_star") in values}
        points.append({**values, **marks, **({} if erratum["kind"] in ROAMING else point)})
    return points or [values]


def optimality(erratum: Erratum, values: Values) -> sp.Expr:
    """What Pontryagin's conditions give. The Hamiltonian that comes with the erratum only tells the sign convention."""
    kind, hamiltonian, (objective, discount) = erratum["kind"], erratum["subject"], OBJECTIVE
    motion = sum(adjoint * own for adjoint, _, own in ADJOINTS)
    conventions = [(a * objective + b * motion).subs(values) for a in (1, -1) for b in (1, -1)]
    assert not all(differ(hamiltonian.subs(values), own) for own in conventions), "the Hamiltonian is not the problem's"
    if kind == "hamiltonian":
        return hamiltonian
    if kind == "adjoint":
        adjoint, state, _ = next(own for own in ADJOINTS if own[1] == STATES[erratum["states"][0]])
        return discount * adjoint - sp.diff(hamiltonian, state)
    control = v(erratum["parameter"])
    slope = sp.diff(hamiltonian, control)
    if kind == "switching":
        return slope
    (formula,) = sp.solve(slope.subs({name: value for name, value in values.items() if name != control}), control)
    for clamp, bound in erratum.get("clamp", []):
        formula = clamp(bound, formula)
    return formula


def true_values(erratum: Erratum, values: Values) -> list[sp.Expr]:
    kind, states, subject = erratum["kind"], erratum["states"], erratum.get("subject")
    if kind == "ode":
        return [RATES[states[0]].subs(values)]
    if kind == "equilibrium":
        return [values[STATES[i]] for i in states]
    if kind in ("hamiltonian", "adjoint", "control", "switching"):
        return [optimality(erratum, values).subs(values)]
    if kind == "jacobian" and subject:
        return list(sp.Matrix(subject).jacobian([STATES[i] for i in states]).subs(values))
    if kind == "jacobian":
        return list(jacobian(values, states))
    if kind == "next-generation":
        f, loss = next_generation(values, subject)
        return list([f, loss, loss.inv(), f * loss.inv()][erratum["matrix"]])
    if kind == "sensitivity":
        parameter = v(erratum["parameter"])
        return [(sp.diff(subject, parameter) * parameter / subject).subs(values)]
    return [reproduction_number(values)]


def wrong_values(erratum: Erratum, values: Values) -> bool:
    printed = [formula.subs(values) for formula in erratum["printed"]]
    if erratum["kind"] == "equilibrium" and "at" not in erratum:
        point = {**values, **{STATES[i]: value for i, value in zip(erratum["states"], printed)}}
        return any(differ(formula.subs(point), 0) for i, formula in enumerate(RATES) if i not in COUNTERS)
    return any(differ(a, b) for a, b in zip(printed, true_values(erratum, values)))


def wrong_numbers(erratum: Erratum, values: Values) -> bool:
    def off(text: str, printed: sp.Expr, true: sp.Expr) -> bool:
        literals = re.findall(r"(?<![\w.])\d+(?:\.(\d+))?(?:e(-?\d+))?", text)
        unit = min(sp.Integer(10) ** (int(exponent or 0) - len(places)) for places, exponent in literals)
        return bool(abs(sp.N(printed - true)) > unit / 2)

    if erratum["kind"] == "identity":
        sides = [(side[1].subs(values), side[2].subs(values)) for side in erratum["printed"][0][1:]]
        return any(off(erratum["digits"][0].split("=")[-1], a, b) for a, b in sides)
    printed = [formula.subs(v("i"), sp.I) for formula in erratum["printed"]]
    if erratum["kind"] == "eigenvalues":
        spectrum = eigenvalues(jacobian(values))
        return any(all(off(text, a, b) for b in spectrum) for text, a in zip(erratum["digits"], printed))
    return any(off(*three) for three in zip(erratum["digits"], printed, true_values(erratum, values)))


def wrong_polynomial(erratum: Erratum, values: Values) -> bool:
    x = v(erratum.get("variable", "the eigenvalue"))
    fixed = {symbol: value for symbol, value in values.items() if symbol != x}
    true = jacobian(fixed, erratum["states"]).charpoly(x).as_expr(x)
    printed = [formula.subs(fixed) for formula in erratum["printed"]]
    if erratum["kind"] == "eigenvalues":
        polynomial = sp.prod(x - value for value in printed)
    elif erratum["kind"] == "coefficients":
        polynomial = x ** len(printed) + sum(a * x**power for power, a in enumerate(reversed(printed)))
    else:
        polynomial = sp.expand(printed[0])
    if polynomial.has(sp.zoo, sp.nan) or not polynomial.is_polynomial(x) or sp.degree(polynomial, x) < 1:
        return True
    quotient, remainder = sp.div(true, polynomial, x)
    partial = erratum.get("factor") or erratum["kind"] != "charpoly"
    return any(differ(c, 0) for c in sp.Poly(remainder, x).all_coeffs()) or not partial and sp.degree(quotient, x) > len(CONSERVED)


def wrong_r0(erratum: Erratum, values: Values) -> bool:
    invades = sign(max(sp.re(root) for root in eigenvalues(jacobian(values, INFECTED))))
    return sign(erratum["printed"][0].subs(values) - 1) in (None, -(invades or 2))


def backward(values: Values) -> bool:
    matrix, step = jacobian(values), sp.Dummy()
    assert not differ(reproduction_number(values), 1), "R0 is not 1"
    totals = [sp.Matrix([total[1][1] - total[1][2]]).jacobian(STATES).subs(values) for total in CONSERVED]
    right, left = sp.Matrix.vstack(matrix, *totals).nullspace()[0], jacobian(values, INFECTED).T.nullspace()[0]
    moved = {**values, **{state: values[state] + step * w for state, w in zip(STATES, right)}}
    return sign(sum(abs(weight) * sp.diff(RATES[i].subs(moved), step, 2).subs(step, 0) for weight, i in zip(left, INFECTED))) == 1


def is_reached(point: Values) -> bool:
    """Whether a solution with positive states tends to this equilibrium: it is one itself, or is stable."""
    return feasible(point, "") and (all(sign(point[state]) == 1 for i, state in enumerate(STATES) if i not in COUNTERS) or rightmost(point) == -1)


def has_property(erratum: Erratum, values: Values, points: list[Values]) -> bool:
    kind, at = erratum["kind"], erratum.get("at", "")
    if kind in ("implication", "equivalence"):
        return bool(holds(erratum["subject"], points[0]))
    if kind == "routh-hurwitz":
        x = v(erratum["variable"])
        polynomial = erratum["subject"].subs({symbol: value for symbol, value in points[0].items() if symbol != x})
        return all(sign(sp.re(root)) == -1 for root in roots(polynomial, x))
    if kind == "bifurcation":
        return backward(points[0]) == bool(erratum.get("backward"))
    if kind == "extinction":
        healthy = {STATES[i]: 0 for i in INFECTED}
        return not all(sp.simplify(RATES[i].subs(healthy)) == 0 and RATES[i].is_rational_function() for i in INFECTED)
    found = [point for point in points if "points" in erratum and feasible(point, at)]
    if kind == "existence":
        if at == "endemic" and all(formula.is_rational_function() for formula in RATES):
            infected = [point for point in solve_equilibria(values) if feasible(point, at)]
            assert len(infected) >= len(found) and (found or len(INFECTED) > 1 or not infected), "the equilibria are not as listed"
        found = [point for point in found if not any(differ(formula.subs(point), 0) for formula in resting())]
        return len(found) == 1 if erratum.get("unique") else bool(found)
    if erratum.get("unstable"):
        return all(rightmost(point) == 1 for point in found)
    stable = any(rightmost(point) == -1 for point in found)
    if stable and erratum.get("global"):
        others = [point for point in solve_equilibria(values) if any(differ(point[s], found[0][s]) for s in STATES)]
        return not any(is_reached(point) or at in ("disease-free", "endemic") and feasible(point, "endemic") for point in others)
    return stable


def wrong_condition(erratum: Erratum, values: Values, points: list[Values]) -> bool:
    inside = [point for point in points if "points" not in erratum or feasible(point, erratum["at"])] or points
    printed, true = holds(erratum["printed"][0], inside[0]), has_property(erratum, values, points)
    sense = {"implication": "only-if", "extinction": "if"}.get(erratum["kind"], erratum["sense"])
    return printed is None or sense != "only-if" and printed and not true or sense != "if" and true and not printed


def wrong_course(erratum: Erratum, values: Values) -> bool:
    """Solves the linear equation that the total obeys, if need be without infection."""
    relation_sign, total, bound = erratum["printed"][0][1]
    time = v(erratum.get("variable", "the time"))
    start = values[v(erratum["initial"])] if "initial" in erratum else sp.Integer(1)
    if values.get(time) == 0:
        return not holds((relation_sign, start, bound), values)
    parameters = {symbol: value for symbol, value in values.items() if symbol not in STATES + [time]}
    y = sp.Dummy()
    for healthy in ({}, {STATES[i]: 0 for i in INFECTED}):
        quantity = total.subs(healthy).subs(parameters)
        if not quantity.free_symbols:
            return False
        member = min(quantity.free_symbols, key=str)
        speed = erratum.get("subject", rate(total)).subs(healthy).subs(parameters)
        speed = sp.expand(speed.subs(member, sp.solve(quantity - y, member)[0]))
        if speed.free_symbols <= {y} and speed.is_polynomial(y) and sp.degree(speed, y) <= 1:
            break
    else:
        return False
    solution = sp.Function("solution")
    course = sp.dsolve(solution(time).diff(time) - speed.subs(y, solution(time)), ics={solution(0): start}).rhs
    return not holds((relation_sign, course if "initial" in erratum else sp.limit(course, time, sp.oo), bound), values)


def wrong_limit(erratum: Erratum, values: Values) -> bool:
    if "at" not in erratum and wrong_course(erratum, values):
        return True
    return any(is_reached(point) and holds(erratum["printed"][0], point) is False for point in solve_equilibria(values))


def wrong_derivative(erratum: Erratum, values: Values) -> bool:
    return not holds((erratum["relation"], rate(erratum["subject"]), erratum["printed"][0]), values)


def wrong_lyapunov(erratum: Erratum, values: Values) -> bool:
    function = erratum["printed"][0]
    there = {**values, **dict(zip(STATES, map(n, erratum["points"][0])))}
    return sign(rate(function).subs(values)) == 1 or sign(function.subs(values) - function.subs(there)) == -1


def fails(erratum: Erratum) -> bool:
    values = {v(name): n(value) for name, value in erratum["values"].items()}
    assert all(values[p] > 0 for p in PARAMETERS if p in values and "digits" not in erratum), "a parameter is not positive"
    points, kind = candidates(erratum, values), erratum["kind"]
    limits = ASSUMED + erratum.get("given", [])
    assert any(all(holds(limit, point) for limit in limits) for point in points), "the values are outside the domain"
    if kind in ("stability", "existence", "implication", "equivalence", "routh-hurwitz", "bifurcation", "extinction"):
        return wrong_condition(erratum, values, points)
    tests: dict[str, Callable[[Erratum, Values], bool]] = {
        **dict.fromkeys(["identity", "inequality"], lambda e, at: not holds(e["printed"][0], at)),
        **dict.fromkeys(["charpoly", "eigenvalues", "coefficients"], wrong_polynomial),
        **dict.fromkeys(["bound", "solution"], wrong_course),
        "limit": wrong_limit,
        "derivative": wrong_derivative,
        "r0": wrong_r0,
        "lyapunov": wrong_lyapunov,
    }
    test = wrong_numbers if "digits" in erratum else tests.get(kind, wrong_values)
    inside = [point for point in points if kind in ("equilibrium", *ROAMING) or "at" not in erratum or feasible(point, erratum["at"])]
    return all(test(erratum, point) for point in inside or points)


def main(paper: str, errata: list[Erratum]) -> int:
    confirmed = 0
    for erratum in errata:
        try:
            outcome = "confirmed" if fails(erratum) else "NOT CONFIRMED: the claim holds at these values"
        except (AssertionError, ValueError, TypeError, NotImplementedError) as reason:
            outcome = f"NOT CONFIRMED: {reason}"
        confirmed += outcome == "confirmed"
        print(ascii(erratum["id"])[1:-1], outcome, sep=": ")
    print(f"{ascii(paper)[1:-1]}: {confirmed} of {len(errata)} errata confirmed")
    return int(confirmed != len(errata))
