"""Finding a paper by its bundled name or its file, and running that file."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from nareken.mistakes import explained
from nareken_symbolic.core.errors import ReadError, listed, suggestion
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Paper
from nareken_symbolic.manuscript.formats import READERS
from nareken_symbolic.syntax.reading.manuscript import Manuscript
from nareken_symbolic.syntax.reading.text import read_text


def bundled() -> dict[str, EntryPoint]:
    """The papers that installed packages offer: each is a module with a `paper`."""
    return {entry.name: entry for entry in entry_points(group="nareken.papers")}


def manuscript(name: str) -> Path | None:
    """The file, if it is a document to check as it stands."""
    path = Path(name).expanduser()
    is_document = path.suffix.lower() in (*READERS, ".pdf", ".doc", ".lyx")
    return Manuscript(path).path if is_document else None


def find(name: str) -> EntryPoint | Path:
    """The bundled paper with this name, or else the Python or Dynare file."""
    if name in bundled():
        return bundled()[name]
    path = Path(name).expanduser()
    file = path / "__init__.py" if path.is_dir() and name else path
    if manuscript(name):
        raise ReadError(
            f"{name} is a manuscript, and this command needs a model.\n"
            f"Write a paper file with `nareken new paper.py --from {name}`, and name that."
        )
    if not file.is_file():
        neighbours = [str(other) for other in path.parent.glob("*.py")]
        raise ReadError(
            f"There is no paper {name!r}.{suggestion(name, [*neighbours, *bundled()])}\n"
            f"Name a manuscript, a .py or .mod file, or a bundled paper: {listed(bundled(), 'or')}."
        )
    if file.suffix.lower() != ".py" and not is_dynare(file):
        raise ReadError(
            f"{name} is not a Python file.\nState the model and the claims in a .py file; "
            "`nareken new paper.py` writes one to start from."
        )
    return file.absolute()


def is_dynare(file: Path) -> bool:
    return file.suffix.lower() in (".mod", ".dyn")


@contextmanager
def opened(source: EntryPoint | Path) -> Iterator[Paper]:
    """The paper. Within the block, a user's file has its own folder as the working folder,
    it can import its neighbours, and its errors come with their file and line."""
    if not isinstance(source, Path):  # importlib_metadata, once imported, has its own EntryPoint
        yield _paper_of(source.load(), source.name)
        return
    if is_dynare(source):
        from nareken.dynare_files import claims_of

        yield claims_of(source)
        return
    code = read_text(source)
    module = _empty_module(source)
    with explained(source), chdir(source.parent), _neighbours(source.parent):
        sys.modules[module.__name__] = module
        with warnings.catch_warnings():
            # For 2(a + b), the error that follows has better advice.
            warnings.filterwarnings("ignore", ".*perhaps you missed a comma")
            program = compile(code, source, "exec")
        exec(program, vars(module))
        # From here on, a neighbour such as random.py must not hide what the toolkit imports.
        sys.path.remove(str(source.parent))
        sys.path.append(str(source.parent))
        yield _paper_of(module, source.name)


def _empty_module(file: Path) -> ModuleType:
    """Named after the file if that name is free, so that another process can import it too."""
    name = file.stem
    is_free = name.isidentifier() and name not in sys.modules and find_spec(name) is None
    module = ModuleType(name if is_free else "__paper__")
    module.__file__ = str(file)
    module.__package__ = module.__name__
    module.__path__ = [str(file.parent)]  # lets `from .model import ...` find a neighbour
    return module


@contextmanager
def _neighbours(folder: Path) -> Iterator[None]:
    """Modules from the folder are forgotten afterwards: the next paper has its own model.py."""
    search_path, before = list(sys.path), set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        added = sys.modules.keys() - before
        local = {name for name in added if "." not in name and _lies_in(folder, name)}
        for name in added:
            if name.partition(".")[0] in local:
                del sys.modules[name]
        sys.path[:] = search_path


def _lies_in(folder: Path, name: str) -> bool:
    module = sys.modules[name]
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    return any(place and Path(place).parent == folder for place in places)


def _paper_of(module: ModuleType, name: str) -> Paper:
    paper = vars(module).get("paper")
    if isinstance(paper, Paper):
        return paper
    others = [key for key, value in vars(module).items() if isinstance(value, Paper)]
    models = [key for key, value in vars(module).items() if isinstance(value, Model)]
    if others:
        fix = f"Add the line: paper = {others[0]}"
    elif models:
        fix = f'Add the lines paper = nk.Paper("Title") and paper.section("Model", {models[0]}).'
    else:
        fix = 'Write paper = nk.Paper("Title") outside any function or `if`; see `nareken new`.'
    raise ReadError(f"{name} has no nk.Paper that is named `paper`.\n{fix}")
