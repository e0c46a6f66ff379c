"""The results of `tbverify derive`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from tbverify._command import Source
from tbverify._sympy import to_sympy


@dataclass(frozen=True)
class Formula:
    """An expression, a condition or a matrix. `sympy.sympify` takes it."""

    name: str | None
    #: In ASCII. A matrix is a list of rows.
    text: str | list[list[str]]
    latex: str = field(repr=False)
    #: At the paper's parameter values, where the command gives one.
    value: float | None
    #: The abbreviations that this formula may use.
    abbreviations: dict[str, str] = field(repr=False, compare=False)

    def to_sympy(self, *, expand_abbreviations: bool = True) -> Any:
        """Every name becomes a plain `Symbol`, `S`, `I`, `beta` and `gamma` too.

        The abbreviations are the paper's definitions, the disease-free values such as `S_circ`, and `R_0`.
        """
        return to_sympy(self.text, self.abbreviations if expand_abbreviations else None)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex}$"


@dataclass(frozen=True)
class Result:
    """One thing that follows from the model, such as an equilibrium or the Jacobian at it."""

    kind: str
    at: str | None
    title: str
    text: str
    #: That of checking the derived formulas as a claim.
    verdict: str
    formulas: list[Formula]

    def __iter__(self) -> Iterator[Formula]:
        return iter(self.formulas)


class Derivation:
    """All that follows from a paper's model. It iterates over the results, and `derivation[kind]` is the first."""

    def __init__(self, source: Source) -> None:
        #: The paper's entry in the command's JSON.
        self.data = source.json("derive")
        self.id: str = self.data["id"]
        self.results: list[Result] = []
        known: dict[str, str] = self.data.get("define", {})
        for own in self.data["results"]:
            entries = own["formulas"]
            if own["kind"] == "r0" or (own["kind"], own["at"]) == ("equilibrium", "disease-free"):
                # Later results are written in terms of these.
                known = {**known, **{e["name"]: e["formula"] for e in entries if e["name"]}}
            formulas = [Formula(e["name"], e["formula"], e["latex"], e["value"], known) for e in entries]
            self.results.append(Result(own["kind"], own["at"], own["title"], own["text"], own["verdict"], formulas))

    @property
    def formulas(self) -> list[Formula]:
        return [formula for result in self.results for formula in result]

    @property
    def r0(self) -> Formula:
        """The basic reproduction number. Raises `LookupError`, with the reason, if none was derived."""
        result = self["r0"]
        if not result.formulas:
            raise LookupError(f"there is no formula for R0: {result.text}")
        return result.formulas[0]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, kind: str) -> Result:
        for result in self.results:
            if result.kind == kind:
                return result
        raise KeyError(f"no result of kind {kind}; there are {', '.join(dict.fromkeys(r.kind for r in self))}")

    def __repr__(self) -> str:
        lines = [self.id]
        for result in self.results:
            lines.append(f"{result.title} [{result.kind}]")
            lines.extend(f"    {f.name} = {f.text}" if f.name else f"    {f.text}" for f in result)
        return "\n".join(lines)


def derive(path: str | os.PathLike[str]) -> Derivation:
    """Derives equilibria, Jacobians, R0 and the rest from a paper's model. Raises `Error` if it cannot be used."""
    return Derivation(Source.at(path))
