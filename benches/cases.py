#!/usr/bin/env python3
"""Writes the benchmark's paper files, from formulas that SymPy derives.

FOLDER/slips gets five small models, each with right claims and with the same claims spoilt in five ways.
FOLDER/scale gets chains of 5 and 50 infected stages. FOLDER/hard gets the test models with the hardest endemic states.

Usage: cases.py FOLDER
"""
from __future__ import annotations

import json
import random
import re
import shutil
import sys
from pathlib import Path

import sympy as sp

Claim = tuple[str, dict[str, str], list[str]]

# The equations, and the infected states.
MODELS: dict[str, tuple[dict[str, str], list[str]]] = {
    "seirs": ({"S": "A - b*S*I - m*S + w*R", "E": "b*S*I - (s + m)*E", "I": "s*E - (g + m)*I", "R": "g*I - (m + w)*R"}, ["E", "I"]),
    "quarantine": ({"S": "A - b*S*I - m*S", "I": "b*S*I - (g + d + m)*I", "Q": "d*I - (e + m)*Q", "R": "g*I + e*Q - m*R"}, ["I", "Q"]),
    "cholera": ({"S": "A - b*S*B/(K + B) - m*S", "I": "b*S*B/(K + B) - (g + m)*I", "B": "x*I - d*B"}, ["I", "B"]),
    "relapse": ({"S": "A - b*S*I - m*S", "I": "b*S*I - (g + m)*I + r*R", "R": "g*I - (m + r)*R"}, ["I", "R"]),
    "two-stage": ({"S": "A - b*S*(I + c*J) - m*S", "I": "b*S*(I + c*J) - (k + m)*I", "J": "k*I - (d + m)*J"}, ["I", "J"]),
}
HARD = ["leaky-vaccine", "long-course", "reinfection", "seven-states", "three-patches"]
NAME = r"[A-Za-z]\w*"


def paper(name: str, odes: dict[str, str], infected: list[str], claims: list[Claim]) -> str:
    states = list(odes)
    parameters = sorted(set(re.findall(NAME, " ".join(odes.values()))) - set(states))
    lines = ["format = 1", f'id = "{name}"', "[model]", f"states = {json.dumps(states)}"]
    lines += [f"infected = {json.dumps(infected)}", f"parameters = {json.dumps(parameters)}", "[model.odes]"]
    lines += [f'{state} = "{rate}"' for state, rate in odes.items()]
    for index, (kind, keys, formulas) in enumerate(claims):
        rows = [formulas[start : start + len(states)] for start in range(0, len(formulas), len(states))]
        table = "{" + ", ".join(f'{state} = "{formula}"' for state, formula in zip(states, formulas)) + "}"
        printed = {"jacobian": json.dumps(rows), "equilibrium": table}.get(kind, json.dumps(formulas[0]))
        lines += ["[[claim]]", f'id = "c{index}"', f'kind = "{kind}"', f"printed = {printed}"]
        lines += [f'{key} = "{value}"' for key, value in keys.items()]
    return "\n".join(lines) + "\n"


def right_claims(odes: dict[str, str], infected: list[str]) -> list[Claim]:
    symbols = {name: sp.Symbol(name) for name in re.findall(NAME, " ".join(odes.values()))}
    states, rates = [symbols[name] for name in odes], [sp.sympify(rate, symbols) for rate in odes.values()]
    healthy, endemic = sorted(sp.solve(rates, states, dict=True), key=lambda point: point[symbols[infected[0]]] != 0)
    jacobian, rows = sp.Matrix(rates).jacobian(states), [list(odes).index(name) for name in infected]
    at_rest = jacobian.subs(healthy).applyfunc(sp.factor)
    terms = sp.expand(sp.numer(sp.factor((-at_rest.extract(rows, rows)).det()))).args
    gain, loss = (sp.factor(sum(sign * t for t in terms if t.could_extract_minus_sign() == (sign < 0))) for sign in (-1, 1))
    free = {"at": "disease-free"}
    claims = [("ode", {"state": name}, [rate]) for name, rate in list(odes.items())[:2]] + [
        ("jacobian", {}, list(jacobian)),
        ("jacobian", free, list(at_rest)),
        ("equilibrium", {"at": "endemic"}, [sp.factor(endemic[state]) for state in states]),
        ("charpoly", free, [sp.factor((sp.Symbol("lambda") * sp.eye(len(states)) - at_rest).det())]),
        ("r0", {}, [gain / loss]),
        ("stability", free, [f"{gain} < {loss}"]),
    ]
    return [(kind, keys, [str(formula).replace("**", "^") for formula in formulas]) for kind, keys, formulas in claims]


def spoilt(claim: Claim, chance: random.Random) -> list[Claim]:
    """A wrong sign, a wrong symbol, a lost factor, a stray symbol and lost brackets, each where there is room for it."""
    kind, keys, formulas = claim
    slips = [(r" \+ ", " - "), (r"\b[Abg]\b", "m"), (r"\b[bg]\*", ""), (r"(?<= m)\)", " + zeta)"), (r"\*\(([^()]* \+ [^()]*)\)", r"*\1")]
    claims: list[Claim] = []
    for pattern, replacement in slips:
        places = [(slot, match) for slot, text in enumerate(formulas) for match in re.finditer(pattern, text)]
        for slot, match in chance.sample(places, min(1, len(places))):
            text = formulas[slot][: match.start()] + match.expand(replacement) + formulas[slot][match.end() :]
            claims.append((kind, keys, formulas[:slot] + [text] + formulas[slot + 1 :]))
    return claims


def stages(count: int) -> str:
    force = " + ".join(f"b{k}*I{k}" for k in range(1, count + 1))
    odes = {"S": f"A - ({force})*S - m*S", "I1": f"({force})*S - (v1 + m)*I1"}
    odes |= {f"I{k}": f"v{k - 1}*I{k - 1} - (v{k} + m)*I{k}" for k in range(2, count + 1)}
    terms = [f"b{k}{''.join(f'*v{j}' for j in range(1, k))}/({'*'.join(f'(v{j} + m)' for j in range(1, k + 1))})" for k in range(1, count + 1)]
    total = " + ".join(terms)
    claims: list[Claim] = [
        ("r0", {}, [f"A/m*({total})"]),
        ("r0", {}, [f"A*({total})"]),
        ("r0", {}, [f"A/m*({total.replace('(v2 + m)', '(v2 - m)', 1)})"]),
        ("stability", {"at": "disease-free"}, [f"A/m*({total}) < 1"]),
        ("equilibrium", {"at": "disease-free"}, ["A/m"]),
        ("equilibrium", {"at": "endemic"}, [f"1/({total})"]),
    ]
    return paper(f"stages-{count:02}", odes, list(odes)[1:], claims)


def main(folder: Path) -> None:
    chance = random.Random(1)
    for part in ("slips", "scale", "hard"):
        (folder / part).mkdir(parents=True)
    for name, (odes, infected) in MODELS.items():
        claims = [each for claim in right_claims(odes, infected) for each in [claim, *spoilt(claim, chance)]]
        (folder / "slips" / f"{name}.toml").write_text(paper(name, odes, infected, claims))
    for count in (5, 50):
        (folder / "scale" / f"stages-{count:02}.toml").write_text(stages(count))
    for name in HARD:
        shutil.copy(Path(__file__).resolve().parent.parent / "tests" / "models" / f"{name}.toml", folder / "hard")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
