"""The module as a notebook meets it. $TBVERIFY names the command, unless the wheel is installed."""

import html
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
import tbverify

SIR = """
format = 1
id = "sir"
title = "<script>alert(1)</script>"

[model]
states = ["S", "I"]
infected = ["I"]
parameters = ["lambda", "beta", "gamma", "mu"]
odes = { S = "lambda - beta*S*I - mu*S", I = "beta*S*I - k*I" }

[define]
k = "gamma + mu"

[[claim]]
id = "free"
kind = "equilibrium"
at = "disease-free"
printed = { S = "lambda/mu", I = "0" }

[[claim]]
id = "r0"
kind = "r0"
printed = "beta*lambda/(mu*(gamma - mu))"
"""

S, INFECTED, beta, gamma, mu, births = sympy.symbols("S I beta gamma mu lambda")


@pytest.fixture
def paper(tmp_path: Path) -> Path:
    path = tmp_path / "sir.toml"
    path.write_text(SIR)
    return path


def test_check_returns_the_findings(paper: Path) -> None:
    report = tbverify.check(paper)
    assert [(finding.id, finding.verdict) for finding in report] == [("free", "verified"), ("r0", "erratum")]
    (erratum,) = report.errata
    assert erratum.diagnosis == "sign-slip"
    assert tbverify.to_sympy(erratum.correction) == beta * births / (mu * (gamma + mu))
    assert "2 claims" in repr(report)


def test_a_report_displays_as_html_from_any_folder(paper: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(paper.parent)
    report = tbverify.check("sir.toml")
    monkeypatch.chdir(paper.parent.parent)
    assert "<math" in report.html
    assert "<script>alert" not in report.html
    assert html.escape(report.html) in report._repr_html_()


def test_derived_formulas_convert_to_sympy(paper: Path) -> None:
    derived = tbverify.derive(paper)
    assert sympy.simplify(sympy.sympify(derived.r0) - beta * births / (mu * (gamma + mu))) == 0
    rates = sympy.Matrix([births - beta * S * INFECTED - mu * S, beta * S * INFECTED - (gamma + mu) * INFECTED])
    jacobian = derived["jacobian"].formulas[0].to_sympy()
    assert sympy.expand(jacobian - rates.jacobian([S, INFECTED])) == sympy.zeros(2)


def test_every_formula_of_a_bundled_paper_converts() -> None:
    formulas = tbverify.derive("andest").formulas
    assert len(formulas) > 10
    for formula in formulas:
        assert isinstance(formula.to_sympy(), (sympy.Basic, sympy.MatrixBase))


def test_names_are_plain_symbols_and_numbers_are_exact() -> None:
    e, n = sympy.symbols("E N")
    assert tbverify.to_sympy("-I^2*E/N + 0.1*gamma") == -(INFECTED**2) * e / n + gamma / 10
    assert tbverify.to_sympy("0 < S <= 1e3 or beta = mu") == ((S > 0).reversed & (S <= 1000)) | sympy.Eq(beta, mu)
    assert tbverify.to_sympy("piecewise(1, S > 0, sqrt(mu))") == sympy.Piecewise((1, S > 0), (sympy.sqrt(mu), True))
    assert tbverify.to_sympy({"S": "lambda/mu"}) == {S: births / mu}


def test_a_formula_is_never_run_as_python() -> None:
    assert tbverify.to_sympy("print(S)") == sympy.Function("print")(S)
    with pytest.raises(ValueError, match="not a formula"):
        tbverify.to_sympy("S.name")


def test_bad_input_raises_the_message_of_the_command(paper: Path) -> None:
    paper.write_text(SIR.replace("k*I", "z*I"))
    with pytest.raises(tbverify.Error, match="undeclared name `z`"):
        tbverify.check(paper)
    with pytest.raises(tbverify.Error, match="--help"):
        tbverify.derive("--help")


def test_the_module_runs_as_the_command() -> None:
    folder = Path(tbverify.__file__).parent.parent
    run = subprocess.run([sys.executable, "-m", "tbverify", "list"], cwd=folder, capture_output=True, check=True)
    assert b"kalu2012" in run.stdout
