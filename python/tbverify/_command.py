"""Runs the `tbverify` command."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from importlib import metadata
from typing import Any


class Error(Exception):
    """The input cannot be used. The message is the command's own, and names the place and the cause."""


def executable() -> str:
    """The program that $TBVERIFY names, or else the one installed with this module, or else the one on the PATH."""
    if named := os.environ.get("TBVERIFY"):
        return os.path.abspath(named)
    try:
        files = metadata.files("tbverify") or []
    except metadata.PackageNotFoundError:
        files = []
    installed = (str(file.locate()) for file in files if file.name == "tbverify")
    found = next((path for path in installed if os.path.isfile(path)), None) or shutil.which("tbverify")
    if found is None:
        raise Error("the tbverify command is not installed")
    return found


@dataclass(frozen=True)
class Source:
    """One paper, and the folder that its name is relative to."""

    name: str
    folder: str

    @staticmethod
    def at(path: str | os.PathLike[str]) -> Source:
        return Source(os.path.expanduser(path), os.getcwd())

    def output(self, command: str, form: str) -> str:
        arguments = [executable(), command, "--format", form, "--", self.name]
        run = subprocess.run(arguments, cwd=self.folder, capture_output=True, encoding="utf-8", check=False)
        if run.returncode != 0:
            raise Error(run.stderr.strip().removeprefix("error: ") or f"tbverify ended with status {run.returncode}")
        return run.stdout

    def json(self, command: str) -> dict[str, Any]:
        papers: list[dict[str, Any]] = json.loads(self.output(command, "json"))["papers"]
        if len(papers) != 1:
            raise Error(f"{self.name} holds {len(papers)} papers; name one file")
        return papers[0]
