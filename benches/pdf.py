#!/usr/bin/env python3
"""Runs `tbverify check` on PDFs beside pdftotext, and on a thesis beside a paper. Prints Markdown tables.

Every figure is a whole process's median wall time, and the two sides of a ratio take turns. Needs pdftotext and
pdfLaTeX. Exits with 1 if a target is missed.

Usage: pdf.py TBVERIFY [PDF...]   (by default, the papers in tests/pdf)
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent / "tests" / "pdf"
ROUNDS = 7
PAGES_IN_A_CHAPTER = 30

DISCUSSION = r"""
The model leaves out age, season and travel, each of which would change the numbers but hardly the argument. A larger
value of $\mu$ shortens every stage, and a larger value of $\beta$ brings the peak forward. Fitting either of them
calls for counts of cases that few places have kept for long enough, so we vary them one at a time instead.
"""


@dataclass(frozen=True, order=True)
class Measure:
    seconds: float
    mebibytes: float


def measure(command: list[str]) -> Measure:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return Measure(time.perf_counter() - start, usage.ru_maxrss / 1024)


def side_by_side(first: list[str], second: list[str]) -> tuple[Measure, Measure]:
    rounds = [(measure(first), measure(second)) for _ in range(ROUNDS)]
    return sorted(pair[0] for pair in rounds)[ROUNDS // 2], sorted(pair[1] for pair in rounds)[ROUNDS // 2]


def row(name: str, base: Measure, ours: Measure) -> str:
    times = f"{base.seconds * 1000:.0f} ms | {ours.seconds * 1000:.0f} ms"
    return f"| {name} | {times} | {ours.seconds / base.seconds:.1f} | {ours.mebibytes:.0f} MiB |"


def against_pdftotext(binary: str, files: list[str]) -> bool:
    print("| File | pdftotext | tbverify check | Ratio | Peak memory |\n|---|---|---|---|---|")
    ratios, memory = [], []
    for file in files:
        theirs, ours = side_by_side(["pdftotext", file, "-"], [binary, "check", file])
        print(row(Path(file).stem, theirs, ours), flush=True)
        ratios.append(ours.seconds / theirs.seconds)
        memory.append(ours.mebibytes)
    print(f"\nThe median ratio is {statistics.median(ratios):.1f}.\n")
    return statistics.median(ratios) <= 5 and max(memory) < 256


def typeset(chapters: int, folder: Path) -> str:
    """Each chapter has the three test models, and is filled up with text that has formulas in it."""
    models = "".join(source.read_text() + r"\clearpage" for source in sorted((TESTS / "sources").glob("*.tex")))
    chapter = models + r"\newpage".join([DISCUSSION * 9] * (PAGES_IN_A_CHAPTER - 4)) + r"\clearpage"
    preamble = r"\documentclass{article}\usepackage{amsmath}\newtheorem{theorem}{Theorem}\begin{document}"
    source = folder / f"chapters-{chapters}.tex"
    source.write_text(preamble + chapter * chapters + r"\end{document}")
    subprocess.run(["pdflatex", "-interaction=batchmode", source.name], cwd=folder, check=True, capture_output=True)
    return str(source.with_suffix(".pdf"))


def against_itself(binary: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        paper, thesis = side_by_side(*([binary, "check", typeset(chapters, Path(folder))] for chapters in (1, 10)))
    print("| Sizes | Small | Large | Ratio | Peak memory |\n|---|---|---|---|---|")
    print(row("30 and 300 pages", paper, thesis), end="\n\n")
    return thesis.seconds <= 12 * paper.seconds and thesis.mebibytes < 256


def main(binary: str, *files: str) -> int:
    papers = list(files) or [str(path) for path in sorted((TESTS / "papers").glob("*.pdf"))]
    met = [against_pdftotext(binary, papers), against_itself(binary)]
    print("All targets are met." if all(met) else "A target is missed.")
    return int(not all(met))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
