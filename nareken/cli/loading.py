"""Opening a paper for a command."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from nareken import papers
from nareken.cli.streams import output_set_aside
from nareken.inputs import protected_from
from nareken_symbolic.declare.paper import Paper


@contextmanager
def opened(name: str, output: Path | None = None) -> Iterator[Paper]:
    """The paper, once it is sure that `output` replaces none of it."""
    target = output and output.expanduser().absolute()
    with ExitStack() as stack:
        with output_set_aside(), protected_from(target):
            paper = stack.enter_context(papers.opened(papers.find(name)))
        yield paper


def load(name: str, output: Path | None = None) -> Paper:
    """The paper, for a command that calls none of its Python functions."""
    if isinstance(source := papers.find(name), Path) and papers.is_dynare(source):
        from nareken.dynare_files import steady_state_of

        with protected_from(output and output.expanduser().absolute()):
            return steady_state_of(source)
    with opened(name, output) as paper:
        return paper
