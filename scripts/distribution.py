"""What goes with a binary that is passed on. scripts/wheel runs both steps.

notices:  before the wheel is built, gathers every licence, and packs this project's source to go inside it.
archives: afterwards, writes the plain archive and the sources of the LGPL libraries beside it.
"""

from __future__ import annotations

import argparse
import io
import json
import re
import shutil
import subprocess
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"
NOTICES = ROOT / "notices"
OWN_SOURCE = ROOT / "python/tbverify/source.tar.gz"
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
#: It is under the MIT licence itself, but holds the source of FLINT.
FLINT_CRATE = "flint3-sys"


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    folder: Path

    @property
    def label(self) -> str:
        return f"{self.name}-{self.version}"

    def licence_files(self) -> list[Path]:
        """Its own, and those of the libraries, fonts and tables that it holds."""
        files = (path for depth in ("*", "*/*", "*/*/*") for path in self.folder.glob(depth) if path.is_file())
        return sorted(path for path in files if LICENCE_FILE.match(path.name) and path.suffix != ".rs")


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE
    ).stdout.decode()


def linked_crates() -> list[Crate]:
    """This project, and then all that is linked into it on this platform."""
    features = ("--features", "bundled-gmp")
    tree = cargo("tree", *features, "--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = [
        Crate(p["name"], p["version"], p["license"] or "see its text", p["authors"], Path(p["manifest_path"]).parent)
        for p in json.loads(cargo("metadata", *features, "--format-version", "1"))["packages"]
        if (p["name"], "v" + p["version"]) in linked
    ]
    return sorted(crates, key=lambda crate: (crate.folder != ROOT, crate.label))


def licence_texts(crates: list[Crate]) -> str:
    """A line for each crate, and then each distinct text once, under the names of the files that have it."""
    holders: dict[str, list[str]] = {}
    for crate in crates:
        for path in crate.licence_files():
            text = path.read_text(encoding="utf-8", errors="replace").strip()
            holders.setdefault(text, []).append(f"{crate.label}/{path.relative_to(crate.folder)}")
    index = "\n".join(f"{c.label}: {c.licence}" + (f" ({', '.join(c.authors)})" if c.authors else "") for c in crates)
    rule = "=" * 100
    texts = (f"{rule}\n" + "\n".join(files) + f"\n{rule}\n\n{text}" for text, files in holders.items())
    return "\n\n".join(["tbverify is linked with these crates.", index, *texts]) + "\n"


def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def write_notices(own: Crate, others: list[Crate]) -> None:
    shutil.rmtree(NOTICES, ignore_errors=True)
    NOTICES.mkdir()
    (NOTICES / "CRATES.txt").write_text(licence_texts(others), encoding="utf-8")
    flint = next(crate for crate in others if crate.name == FLINT_CRATE).folder / "flint"
    shutil.copyfile(flint / "COPYING", NOTICES / "GPL-3.0.txt")
    shutil.copyfile(flint / "COPYING.LESSER", NOTICES / "LGPL-3.0.txt")
    OWN_SOURCE.unlink(missing_ok=True)
    files = [name for name in cargo("package", "--list", "--allow-dirty").splitlines() if (ROOT / name).is_file()]
    with tarfile.open(OWN_SOURCE, "w:gz") as archive:
        for name in files:
            archive.add(ROOT / name, f"{own.label}/{name}", filter=anonymous)


def write_plain_archive(own: Crate) -> None:
    """The wheel's own binary, for those who have no Python."""
    wheel = max(DIST.glob(f"{own.label}-*.whl"), key=lambda path: path.stat().st_mtime)
    platform = wheel.stem.rsplit("-", 1)[1].split(".")[0].replace("manylinux2014", "linux")
    name = f"{own.label}-{platform}"
    with zipfile.ZipFile(wheel) as contents, tarfile.open(DIST / f"{name}.tar.gz", "w:gz") as archive:
        binary = contents.read(f"{own.label}.data/scripts/tbverify")
        member = tarfile.TarInfo(f"{name}/tbverify")
        member.size, member.mode, member.mtime = len(binary), 0o755, int(wheel.stat().st_mtime)
        archive.addfile(member, io.BytesIO(binary))
        for path in (ROOT / "README.md", ROOT / "LICENSE", ROOT / "THIRD-PARTY.md", NOTICES, OWN_SOURCE):
            archive.add(path, f"{name}/{path.name}", filter=anonymous)


def write_library_sources(own: Crate, others: list[Crate]) -> None:
    name = f"{own.label}-library-sources"
    with tarfile.open(DIST / f"{name}.tar.gz", "w:gz", compresslevel=6) as archive:
        for crate in others:
            if crate.name == FLINT_CRATE or re.search(r"GPL|MPL", crate.licence):
                archive.add(crate.folder, f"{name}/{crate.label}", filter=anonymous)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=["notices", "archives"])
    step = parser.parse_args().step
    own, *others = linked_crates()
    if step == "notices":
        write_notices(own, others)
    else:
        write_plain_archive(own)
        write_library_sources(own, others)


if __name__ == "__main__":
    main()
