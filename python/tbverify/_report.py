"""The results of `tbverify check`."""

from __future__ import annotations

import html
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Union

from tbverify._command import Source

#: A formula in ASCII, a list or matrix of them, or a point as a formula for each state.
Printed = Union[str, list[str], list[list[str]], dict[str, str]]


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `data` has every key of the command's JSON."""

    id: str
    kind: str
    verdict: str
    line: int | None
    printed: Printed | None
    diagnosis: str | None
    correction: Printed | None
    #: The formula or the model may have been misread.
    doubtful: bool
    data: dict[str, Any] = field(repr=False)

    @staticmethod
    def from_json(data: dict[str, Any]) -> Finding:
        return Finding(
            id=data["id"],
            kind=data["kind"],
            verdict=data["verdict"],
            line=data.get("line"),
            printed=data.get("printed"),
            diagnosis=data.get("diagnosis"),
            correction=data.get("correction"),
            doubtful=data.get("doubtful", False),
            data=data,
        )


class Report:
    """The findings on one paper, in its order. A notebook displays it as the HTML report."""

    def __init__(self, source: Source) -> None:
        self._source = source
        #: The paper's entry in the command's JSON.
        self.data = source.json("check")
        self.id: str = self.data["id"]
        self.conclusion: str = self.data["conclusion"]
        self.findings = [Finding.from_json(claim) for claim in self.data["claims"]]

    @property
    def errata(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.verdict == "erratum"]

    @property
    def unchecked(self) -> list[dict[str, Any]]:
        """A document's displayed formulas that were neither checked nor used, each with the reason."""
        return list(self.data.get("unchecked", []))

    @cached_property
    def html(self) -> str:
        """The report as a page of its own. The paper is read again when this is first asked for."""
        return self._source.output("check", "html")

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def __getitem__(self, index: int) -> Finding:
        return self.findings[index]

    def __repr__(self) -> str:
        counts = Counter(finding.verdict for finding in self.findings)
        parts = [f"{len(self)} claims", *(f"{verdict}: {count}" for verdict, count in counts.most_common())]
        if self.unchecked:
            parts.append(f"unchecked: {len(self.unchecked)}")
        return f"<Report on {self.id}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles out of the notebook.
        style = "width: 100%; height: 40em; border: 0; resize: vertical"
        return f'<iframe title="tbverify report" sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def check(path: str | os.PathLike[str]) -> Report:
    """Checks a document, a paper file or a bundled paper. Raises `Error` if it cannot be used."""
    return Report(Source.at(path))
