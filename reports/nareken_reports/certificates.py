"""The polynomial steps of proofs as SMT-LIB files, for another solver to confirm."""

import json
import re
from itertools import count
from pathlib import Path

from nareken_symbolic.check.results import Results
from nareken_symbolic.core.files import remove_output, write_text

_LONGEST_NAME = 100


def write_certificates(results: Results, folder: Path, *, is_whole: bool = True) -> list[Path]:
    """A file for each certificate, named after its claim and numbered.

    Earlier certificates of these claims are removed; if the paper `is_whole`, all of its own are.
    """
    folder, paper = folder.expanduser(), f"; paper {json.dumps(results.document.title)}"
    # Keyed without case: on Windows and macOS, the claims on V and on v would share a file.
    files: dict[str, Path] = {}
    for result in results.values():
        stem = re.sub(r"[^A-Za-z0-9+-]", "_", result.id)[:_LONGEST_NAME]
        for script in result.certificates:
            name = next(n for k in count(1) if (n := f"{stem}-{k}.smt2").lower() not in files)
            files[name.lower()] = folder / name
            write_text(folder / name, f"{_claim(result.id)}\n{paper}\n{script.rstrip()}\n")
    claims = set(map(_claim, results))
    for file in folder.glob("*.smt2"):
        if file.is_file() and file.name.lower() not in files:
            claim, source, *_ = [*file.read_text("latin-1").splitlines(), "", ""]
            is_of_other = source.startswith("; paper ") and source != paper
            if (claim in claims and not is_of_other) or (is_whole and source == paper):
                remove_output(file)
    return list(files.values())


def _claim(id: str) -> str:
    return f"; claim {json.dumps(id)}"
