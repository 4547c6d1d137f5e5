"""The command line: `nareken --help`."""

import os
import sys
import traceback
from collections.abc import Sequence

from nareken.cli.commands import app
from nareken.cli.streams import make_forgiving
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.files import forget_inputs
from nareken_symbolic.core.termination import orderly_termination

BAD_INPUT, INTERNAL_FAULT, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit. An error ends in a short message."""
    make_forgiving()
    forget_inputs()
    try:
        with orderly_termination():
            app(arguments, prog_name="nareken")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except MemoryError:
        print("error: memory ran out.\nClose other programs, or ask for less.", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("NAREKEN_TRACEBACK"):
            traceback.print_exc()
        is_bad_input = isinstance(error, NarekenError | OSError)
        print(f"error: {error if is_bad_input else _fault(error)}", file=sys.stderr)
        sys.exit(BAD_INPUT if is_bad_input else INTERNAL_FAULT)


def _fault(error: Exception) -> str:
    from nareken_symbolic.check.time_limits import origin

    return (
        f"nareken itself failed, at {origin(error)}: {error!r:.200}\n"
        "Run again with NAREKEN_TRACEBACK=1 in the environment to see the details."
    )
