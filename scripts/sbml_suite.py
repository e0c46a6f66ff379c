#!/usr/bin/env python3
"""Simulates the semantic cases of the SBML test suite, and fails if one comes out wrong without an error.

Usage: sbml_suite.py BINARY FOLDER [CASE ...], where FOLDER is cases/semantic of sbmlteam/sbml-test-suite.
"""

from __future__ import annotations

import argparse
import csv
import io
import math
import os
import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

MATHML = "{http://www.w3.org/1998/Math/MathML}"
PROBE = "suite_probe"


@dataclass(frozen=True)
class Outcome:
    case: str
    verdict: str  # right, refused, wrong or crashed
    detail: str = ""


@dataclass(frozen=True)
class Settings:
    start: float
    duration: float
    steps: int
    variables: list[str]
    amounts: list[str]
    concentrations: list[str]
    absolute: float
    relative: float

    @staticmethod
    def read(path: Path) -> Settings | None:
        """None for a case that is no time course."""
        given = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in path.open())}
        if not given["duration"]:
            return None
        variables, amounts, concentrations = (
            given.get(key, "").replace(",", " ").split() for key in ("variables", "amount", "concentration")
        )
        start, duration, absolute, relative = (float(given[k]) for k in ("start", "duration", "absolute", "relative"))
        return Settings(start, duration, int(given["steps"]), variables, amounts, concentrations, absolute, relative)


def wanted_formula(name: str, species: ET.Element | None, flat: set[str], settings: Settings) -> ET.Element:
    """The MathML for a variable, as the amount or the concentration that the case asks for."""
    own = ET.Element(MATHML + "ci")
    own.text = name
    if species is None or species.attrib["compartment"] in flat:
        return own
    is_amount = species.get("hasOnlySubstanceUnits") == "true"
    if name not in (settings.concentrations if is_amount else settings.amounts):
        return own
    converted = ET.Element(MATHML + "apply")
    ET.SubElement(converted, MATHML + ("divide" if is_amount else "times"))
    converted.append(own)
    ET.SubElement(converted, MATHML + "ci").text = species.attrib["compartment"]
    return converted


def with_probes(path: Path, settings: Settings) -> bytes:
    """The model with a further species for each wanted variable, since `simulate` prints every species."""
    root = ET.parse(path).getroot()
    space = root.tag.removesuffix("sbml")
    (model,) = root.findall(space + "model")
    species = {element.get("id"): element for element in model.iter(space + "species")}
    flat = {c.attrib["id"] for c in model.iter(space + "compartment") if c.get("spatialDimensions") == "0"}
    ET.SubElement(ET.SubElement(model, space + "listOfCompartments"), space + "compartment", id=PROBE, size="1")
    probes, rules = ET.SubElement(model, space + "listOfSpecies"), ET.SubElement(model, space + "listOfRules")
    for index, name in enumerate(settings.variables):
        ET.SubElement(probes, space + "species", id=f"{PROBE}{index}", compartment=PROBE, hasOnlySubstanceUnits="true")
        rule = ET.SubElement(rules, space + "assignmentRule", variable=f"{PROBE}{index}")
        ET.SubElement(rule, MATHML + "math").append(wanted_formula(name, species.get(name), flat, settings))
    return bytes(ET.tostring(root))


def first_difference(output: str, results: Path, settings: Settings) -> str | None:
    expected = [[float(cell) for cell in row] for row in list(csv.reader(results.open()))[1:] if row]
    found = list(csv.DictReader(io.StringIO(output)))[-len(expected) :]
    for (time, *values), row in zip(expected, found):
        for index, (name, value) in enumerate(zip(settings.variables, values)):
            own = float(row[f"{PROBE}{index}"])
            is_close = abs(own - value) <= settings.absolute + settings.relative * abs(value)
            if not (is_close or own == value or (math.isnan(own) and math.isnan(value))):
                return f"{name} = {own} at t = {time}, not {value}"
    return None


def run_case(binary: Path, model: Path) -> Outcome:
    case = model.name.removesuffix(".xml")
    settings = Settings.read(model.with_name(f"{model.parent.name}-settings.txt"))
    if settings is None:
        return Outcome(case, "refused", "not a time course")
    end = settings.start + settings.duration
    steps = round(settings.steps * end / settings.duration)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.xml").write_bytes(with_probes(model, settings))
        command = [str(binary), "simulate", "model.xml", "--until", repr(end), "--steps", str(steps)]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        reason = next((line for line in run.stderr.splitlines() if line.startswith("error")), run.stderr)
        return Outcome(case, "refused" if run.returncode == 2 else "crashed", reason)
    difference = first_difference(run.stdout, model.with_name(f"{model.parent.name}-results.csv"), settings)
    return Outcome(case, "wrong", difference) if difference else Outcome(case, "right")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", help="numbers such as 00038; by default, all")
    parser.add_argument("--level", default="l[23]*", help="such as l2v5; by default, each case's newest")
    parser.add_argument("--refusals", action="store_true", help="list each refused case too")
    options = parser.parse_args()

    folders = [options.folder / case for case in options.cases] or sorted(options.folder.iterdir())
    models = [max(found) for folder in folders if (found := list(folder.glob(f"*-sbml-{options.level}.xml")))]
    if not models:
        parser.error(f"{options.folder} holds no case")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lambda model: run_case(options.binary.resolve(), model), models))

    reasons = Counter(re.sub(r" \(`.*`\)", "", outcome.detail) for outcome in outcomes if outcome.verdict == "refused")
    for reason, count in reasons.most_common():
        print(f"{count:5} {reason}")
    for outcome in outcomes:
        if outcome.verdict in ("wrong", "crashed") or (options.refusals and outcome.verdict == "refused"):
            print(f"{outcome.case}: {outcome.verdict}: {outcome.detail}")
    counts = Counter(outcome.verdict for outcome in outcomes)
    print(", ".join(f"{counts[verdict]} {verdict}" for verdict in ("right", "refused", "wrong", "crashed")))
    return 1 if counts["wrong"] or counts["crashed"] else 0


if __name__ == "__main__":
    sys.exit(main())
