"""Sources that are packages of Debian or npm, and so cannot be had on every system."""

import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path


class SourceError(Exception):
    """A source cannot be reached, or no longer holds what it did."""


class Unavailable(SourceError):
    """This system lacks the program that a source needs."""


def need(program: str, purpose: str) -> None:
    if not shutil.which(program):
        raise Unavailable(f"{purpose} needs the program {program}, which this system lacks")


def run(command: list[str | Path], failure: str, folder: Path | None = None) -> bytes:
    """Return a program's output. If it fails, the error has `failure` and the program's last words."""
    done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or [f"exit status {done.returncode}"]
        raise SourceError(f"{failure}: {said[-1]}")
    return done.stdout


def debian_package(name: str, version: str, downloads: Path) -> Path:
    """Return the folder with a package's files. Nothing is installed."""
    if not (folder := downloads / f"{name}-{version}").exists():
        need("apt-get", f"Debian's package {name}")
        downloads.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=downloads) as name_of_work:
            work = Path(name_of_work).resolve()
            run(["apt-get", "download", f"{name}={version}"], f"Debian's package {name} {version} cannot be had", work)
            run(["dpkg-deb", "-x", next(work.glob("*.deb")), work / "files"], f"Debian's package {name} is damaged")
            (work / "files").rename(folder)
    return folder


def npm_package(name: str, version: str, downloads: Path) -> Path:
    """Return the folder with a package's files. None of its code is run."""
    if not (folder := downloads / f"{name}-{version}").exists():
        need("npm", f"npm's package {name}")
        downloads.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=downloads) as name_of_work:
            work = Path(name_of_work)
            run(["npm", "pack", f"{name}@{version}"], f"npm's package {name} {version} cannot be had", work)
            with tarfile.open(next(work.glob("*.tgz"))) as archive:
                archive.extractall(work, filter="data")
            (work / "package").rename(folder)
    return folder
