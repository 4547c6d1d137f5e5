"""The polynomial steps of proofs as SMT-LIB files, for another solver to confirm."""

import json
import re
from itertools import count
from pathlib import Path

from nareken_symbolic.check.results import Results
from nareken_symbolic.core.files import write_text

_LONGEST_NAME = 100


def write_certificates(results: Results, folder: Path) -> list[Path]:
    """A file for each certificate, named after its claim and numbered."""
    # Keyed without case: on Windows and macOS, the claims on V and on v would share a file.
    files: dict[str, Path] = {}
    for result in results.values():
        stem = re.sub(r"[^A-Za-z0-9+-]", "_", result.id)[:_LONGEST_NAME]
        for script in result.certificates:
            name = next(n for k in count(1) if (n := f"{stem}-{k}.smt2").lower() not in files)
            files[name.lower()] = folder / name
            write_text(folder / name, f"; claim {json.dumps(result.id)}\n{script.rstrip()}\n")
    return list(files.values())
