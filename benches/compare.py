#!/usr/bin/env python3
"""Runs tbverify beside SymPy and Maxima, and against itself at two sizes. Prints Markdown tables.

Every figure is a whole process's median wall time. The two sides of a ratio take turns, so that both
meet the same load. Needs SymPy and Maxima. Exits with 1 if a target is missed.

Usage: compare.py TBVERIFY [CASES]   (CASES holds slips/, scale/ and hard/; by default cases.py writes them)
"""
from __future__ import annotations

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
Command = list[str | Path]

# Less than `tbverify derive` does: nothing is proved or cross-checked, and the bifurcation is left out.
MAXIMA = """
J: jacobian(rates, states)$
points: solve(rates, states)$
healthy: first(sublist(points, lambda([p], subst(p, first(infected)) = 0)))$
endemic: factor(first(sublist(points, lambda([p], subst(p, first(infected)) # 0))))$
F: subst(healthy, jacobian(infections, infected))$
V: F - subst(healthy, jacobian(subst(map("=", states, rates), infected), infected))$
R0: factor(apply("+", makelist((F . invert(V))[i, i], i, length(infected))))$
indices: makelist(factor(diff(R0, p)*p/R0), p, listofvars(R0))$
polynomials: makelist(factor(charpoly(factor(subst(p, J)), z)), p, [healthy, endemic])$
print("derived", string([J, healthy, endemic, R0, indices, polynomials]))$
"""


@dataclass
class Measure:
    seconds: float
    cores: float
    mebibytes: float
    output: str


def measure(command: Command) -> Measure:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {command}")
    return Measure(seconds, (usage.ru_utime + usage.ru_stime) / seconds, usage.ru_maxrss / 1024, output)


def side_by_side(fast: Command, slow: Command, rounds: int, repeats: int) -> tuple[Measure, Measure]:
    """Each round runs the fast command `repeats` times and the slow one once."""
    runs: tuple[list[Measure], list[Measure]] = ([], [])
    for _ in range(rounds):
        runs[0].extend(measure(fast) for _ in range(repeats))
        runs[1].append(measure(slow))
    middle = [next(m for m in side if m.seconds == statistics.median_low(m.seconds for m in side)) for side in runs]
    return middle[0], middle[1]


def table(heading: list[str], rows: list[list[str]]) -> None:
    print("\n".join("| " + " | ".join(row) + " |" for row in [heading, ["---"] * len(heading), *rows]), end="\n\n", flush=True)


def row(name: str, fast: Measure, slow: Measure) -> list[str]:
    return [name, f"{fast.seconds * 1000:.1f} ms", f"{slow.seconds * 1000:.0f} ms", f"{slow.seconds / fast.seconds:.1f}"]


def verdicts(measured: Measure) -> dict[str, str]:
    return {claim["id"]: claim["verdict"] for claim in json.loads(measured.output)["papers"][0]["claims"]}


def against_sympy(binary: str, files: list[Path]) -> bool:
    pairs = [side_by_side([binary, "check", file, "--format", "json"], [sys.executable, HERE / "sympy_check.py", file], 11, 15) for file in files]
    for file, (ours, theirs) in zip(files, pairs):
        if verdicts(ours) != {key: "verified" if holds else "erratum" for key, holds in json.loads(theirs.output).items()}:
            sys.exit(f"the verdicts differ on {file.name}")
    rows = [row(f"{file.stem}, {len(verdicts(pair[0]))} claims", *pair) for file, pair in zip(files, pairs)]
    totals = [Measure(sum(measured.seconds for measured in side), 0, 0, "") for side in zip(*pairs)]
    table(["File", "tbverify check", "SymPy", "Ratio"], [*rows, row("together", *totals)])
    return all(theirs.seconds >= 100 * ours.seconds for ours, theirs in pairs)


def maxima_script(file: Path) -> str:
    model = tomllib.loads(file.read_text())["model"]
    uninfected = [state for state in model["states"] if state not in model["infected"]]

    def listed(formulas: list[str]) -> str:
        return "[" + re.sub(r"[A-Za-z]\w*", r"x_\g<0>", ", ".join(formulas)) + "]"

    lists = {"states": model["states"], "infected": model["infected"], "rates": list(model["odes"].values())}
    head = "".join(f"{name}: {listed(formulas)}$\n" for name, formulas in lists.items())
    own = listed([model["odes"][state] for state in model["infected"]])
    return f"{head}infections: expand({own} - subst(map(lambda([s], s = 0), {listed(uninfected)}), {own}))${MAXIMA}"


def against_maxima(binary: str, scratch: Path) -> bool:
    files, pairs = sorted((HERE.parent / "papers").glob("*.toml")), []
    for file in files:
        (scratch / "derive.mac").write_text(maxima_script(file))
        pairs.append(side_by_side([binary, "derive", file], ["maxima", "--very-quiet", "-r", f'batchload("{scratch}/derive.mac")$ quit()$'], 5, 1))
        if "derived" not in pairs[-1][1].output:
            sys.exit(f"Maxima failed on {file.name}: {pairs[-1][1].output}")
    table(["Paper", "tbverify derive", "Maxima", "Ratio"], [row(file.stem, *pair) for file, pair in zip(files, pairs)])
    return all(theirs.seconds > ours.seconds for ours, theirs in pairs)


def against_itself(binary: str, cases: Path, files: list[Path], scratch: Path) -> bool:
    chains: list[Command] = [[binary, "check", cases / "scale" / f"stages-{count}.toml", "--format", "json"] for count in ("05", "50")]
    short, long = side_by_side(chains[0], chains[1], 5, 5)
    for count in (100, 1000):
        (scratch / str(count)).mkdir()
        for index in range(count):
            (scratch / str(count) / f"{index:04}.toml").write_text(files[index % len(files)].read_text())
    few, many = side_by_side([binary, "check", scratch / "100"], [binary, "check", scratch / "1000"], 5, 3)
    rows = [row(name, *pair) + [f"{pair[1].mebibytes:.0f} MiB", f"{pair[1].cores:.1f}"] for name, pair in [("5 and 50 stages", (short, long)), ("100 and 1,000 papers", (few, many))]]
    table(["Sizes", "Small", "Large", "Ratio", "Peak memory", "Cores busy"], rows)
    decided = set(verdicts(long).values()) == {"verified", "erratum"}
    return decided and long.seconds <= 150 * short.seconds and long.mebibytes < 256 and many.seconds <= 11 * few.seconds


def against_a_small_paper(binary: str, hard: list[Path]) -> bool:
    """A paper with many wrong claims may take 10 times as long as a plain one, and a hard model 100 times."""
    plain: Command = [binary, "check", "kalu2012", "--format", "json"]
    aims: list[tuple[str | Path, int]] = [("acharya", 10), *((file, 100) for file in hard)]
    pairs = [side_by_side(plain, [binary, "check", paper, "--format", "json"], 3, 5) for paper, _ in aims]
    rows = [row(Path(paper).stem, *pair) + [str(aim)] for (paper, aim), pair in zip(aims, pairs)]
    table(["File", "kalu2012", "The file", "Ratio", "At most"], rows)
    return all(slow.seconds <= aim * fast.seconds for (_, aim), (fast, slow) in zip(aims, pairs))


def main(binary: str, given: str | None = None) -> int:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        cases = Path(given) if given else scratch / "cases"
        if not given:
            subprocess.run([sys.executable, HERE / "cases.py", cases], check=True)
        files = sorted((cases / "slips").glob("*.toml"))
        met = [against_sympy(binary, files), against_maxima(binary, scratch), against_itself(binary, cases, files, scratch)]
        met.append(against_a_small_paper(binary, sorted((cases / "hard").glob("*.toml"))))
    print("All targets are met." if all(met) else "A target is missed.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
