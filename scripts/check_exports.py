#!/usr/bin/env python3
"""Holds tbverify's exports against other software: libSBML validates the SBML, and SymPy runs the scripts.

Usage: check_exports.py TBVERIFY   (needs the packages in scripts/requirements.txt)
"""
from __future__ import annotations

import subprocess
import sys
import tomllib
from pathlib import Path

import libsbml

ROOT = Path(__file__).resolve().parent.parent


def export(binary: str, paper: Path, target: str) -> str:
    return subprocess.run([binary, "export", paper, "--to", target], capture_output=True, text=True, check=True).stdout


def is_ordinary(paper: Path) -> bool:
    """A model with delays or Caputo derivatives has no SBML."""
    return paper.suffix != ".toml" or not {"delays", "order"} & tomllib.loads(paper.read_text("utf-8"))["model"].keys()


def sbml_faults(text: str) -> list[str]:
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    errors = (document.getError(index) for index in range(document.getNumErrors()))
    return [error.getMessage() for error in errors if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def run_script(script: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True, timeout=600)


def main(binary: str) -> int:
    faults: list[str] = []
    for paper in sorted(ROOT.glob("papers/*.toml")) + sorted(ROOT.glob("tests/models/*.toml")) + sorted(ROOT.glob("tests/sbml/*.xml")):
        if is_ordinary(paper):
            faults += [f"{paper.name}: {message}" for message in sbml_faults(export(binary, paper, "sbml"))]
        result = run_script(export(binary, paper, "sympy"))
        print("".join(result.stdout.splitlines()[-1:]))
        if result.returncode:
            faults.append(f"{paper.name}: {result.stdout}{result.stderr}")

    # The script has to be able to disagree: once a slip is mended in it, it must refuse that erratum.
    script = export(binary, ROOT / "papers/andest.toml", "sympy")
    if "eq6: NOT CONFIRMED" not in run_script(script.replace('(v("d") - v("k"))', '(v("d") + v("k"))')).stdout:
        faults.append("the script confirms a claim that is right")
    print("\n".join(faults) or "All exports are valid.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
