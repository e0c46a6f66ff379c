#!/usr/bin/env python3
"""Typesets each document in sources/ in many ways, and requires of each PDF the verdicts that its source gets.

Needs pdfLaTeX, XeLaTeX, dvips, Ghostscript, qpdf, pandoc and LibreOffice. Exits with 1 if a PDF's verdicts differ.

Usage: typeset.py TBVERIFY FOLDER   (PDFs that are in FOLDER already are not made again)
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

SOURCES = Path(__file__).resolve().parent / "sources"


@dataclass(frozen=True)
class Style:
    route: str
    preamble: str = ""
    options: str = "10pt"


def unicode_fonts(text: str, mathematics: str) -> str:
    faces = "Extension=.otf,UprightFont=*-regular,ItalicFont=*-italic,BoldFont=*-bold"
    return rf"\usepackage{{unicode-math}}\setmainfont{{{text}}}[{faces}]\setmathfont{{{mathematics}}}"


STYLES = {
    "modern": Style("pdflatex"),
    "modern-left-numbers": Style("pdflatex", options="12pt,leqno,fleqn"),
    "manuscript": Style(
        "pdflatex-twice", r"\usepackage[switch]{lineno}\linenumbers\linespread{1.7}\pagestyle{headings}", "11pt"
    ),
    "times": Style("pdflatex", r"\usepackage{mathptmx}"),
    "tx": Style("pdflatex", r"\usepackage{txfonts}"),
    "palatino": Style("pdflatex", r"\usepackage{mathpazo}"),
    "px": Style("pdflatex", r"\usepackage{pxfonts}"),
    "euler": Style("pdflatex", r"\usepackage{charter,euler}"),
    "bitmaps": Style("pdflatex", r"\pdfmapfile{}"),
    "dvips": Style("dvips", r"\usepackage{mathptmx}"),
    "dvips-bitmaps": Style("dvips-bitmaps"),
    "xe-modern": Style("xelatex", r"\usepackage{unicode-math}"),
    "xe-termes": Style("xelatex", unicode_fonts("texgyretermes", "texgyretermes-math.otf")),
    "xe-schola": Style("xelatex", unicode_fonts("texgyreschola", "texgyreschola-math.otf")),
    "wrong-map": Style("wrong-map", unicode_fonts("texgyrepagella", "texgyrepagella-math.otf")),
    # None of the reference shapes is from this font.
    "wrong-map-unseen": Style("wrong-map", unicode_fonts("texgyrebonum", "texgyrebonum-math.otf")),
    "office": Style("office"),
}


def run(command: str, folder: Path) -> None:
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True, stdin=subprocess.DEVNULL, timeout=300)


def document(body: str, style: Style, columns: int) -> str:
    body = for_office(body) if style.route == "office" else body
    options = style.options + (",twocolumn" if columns == 2 else "")
    # A short page puts column and page breaks among the formulas.
    page = "paperwidth=23cm,paperheight=13cm,margin=1.8cm" if columns == 2 else "paperheight=17cm,margin=3cm"
    return (
        rf"\documentclass[{options}]{{article}}\usepackage[{page}]{{geometry}}\usepackage{{amsmath}}"
        f"\n{style.preamble}\n\\allowdisplaybreaks\\newtheorem{{theorem}}{{Theorem}}\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def for_office(body: str) -> str:
    """LibreOffice cannot draw an aligned row that starts with a sign, or a raised star, so each row is set alone."""

    def rows(match: re.Match[str]) -> str:
        joined = match["rows"].replace("\\\\\n&\\quad", "").replace("&", "")
        return "".join(f"\\[{row}\\]\n" for row in joined.split("\\\\"))

    body = re.sub(r"\\begin{(align|eqnarray)}(?P<rows>.*?)\\end{\1}", rows, body, flags=re.DOTALL)
    braced = r"\\begin{equation}\s*\\left\\{\s*\\begin{aligned}(?P<rows>.*?)\\end{aligned}.*?\\end{equation}"
    body = re.sub(braced, rows, body, flags=re.DOTALL)
    return body.replace("^*", r"^{\text{*}}").replace("bmatrix", "pmatrix").replace(r"{\footnotesize", "\n{")


def typeset(name: str, route: str, folder: Path) -> None:
    dvi = f"latex -interaction=batchmode {name}.tex"
    commands = {
        "pdflatex": [f"pdflatex -interaction=batchmode {name}.tex"],
        "pdflatex-twice": [f"pdflatex -interaction=batchmode {name}.tex"] * 2,
        "xelatex": [f"xelatex -interaction=batchmode {name}.tex"],
        "wrong-map": [f"xelatex -interaction=batchmode {name}.tex", f"qpdf --qdf --replace-input {name}.pdf"],
        "dvips": [dvi, f"dvips {name}.dvi", f"ps2pdf {name}.ps"],
        "dvips-bitmaps": [dvi, f"dvips -u /dev/null {name}.dvi", f"ps2pdf {name}.ps"],
        "office": [f"pandoc {name}.tex -o {name}.docx", f"soffice --headless --convert-to pdf {name}.docx"],
    }
    for command in commands[route]:
        run(command, folder)
    if route == "wrong-map":
        (folder / f"{name}.pdf").write_bytes(with_wrong_maps((folder / f"{name}.pdf").read_bytes()))
        run(f"qpdf --object-streams=generate --replace-input {name}.pdf", folder)


def with_wrong_maps(pdf: bytes) -> bytes:
    """Every glyph is said to be some small letter, as in a publisher's fonts."""

    def letter(match: re.Match[bytes]) -> bytes:
        return (b"<%04X>" % (ord("a") + int(match[1], 16) * 7 % 23)).ljust(len(match[0]))

    def spoil(table: re.Match[bytes]) -> bytes:
        return re.sub(rb"<([0-9A-F]+)>$", letter, table[0], flags=re.MULTILINE)

    return re.sub(rb"beginbf.*?endbf", spoil, pdf, flags=re.DOTALL)


def verdicts(binary: str, path: Path) -> Counter[str]:
    """The states of each system, and the kind and verdict of each claim."""
    command = [binary, "check", "--format", "json", str(path)]
    output = subprocess.run(command, check=False, capture_output=True, timeout=300).stdout
    paper = json.loads(output or "{}").get("papers", [{}])[0]
    found = Counter(f"{claim['kind']} {claim['verdict']}" for claim in paper.get("claims", []))
    return found + Counter("system of " + " ".join(system["odes"]) for system in paper.get("systems", []))


def main(binary: str, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    same = []
    for source in sorted(SOURCES.glob("*.tex")):
        plain = folder / source.name
        plain.write_text(document(source.read_text(), STYLES["modern"], 1))
        expected = verdicts(binary, plain)
        for label, style in STYLES.items():
            for columns in [1] if style.route == "office" else [1, 2]:
                name = f"{source.stem}-{label}-{columns}"
                if not (folder / f"{name}.pdf").exists():
                    (folder / f"{name}.tex").write_text(document(source.read_text(), style, columns))
                    typeset(name, style.route, folder)
                found = verdicts(binary, folder / f"{name}.pdf")
                same.append(bool(expected) and found == expected)
                if found != expected:
                    print(f"{name}: lacks {dict(expected - found)}, has also {dict(found - expected)}", flush=True)
    print(f"{sum(same)} of {len(same)} PDFs got the verdicts of their sources")
    return 0 if all(same) else 1


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
