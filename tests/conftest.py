import os
import pickle
import shutil
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points

import pytest
from filelock import FileLock

import nareken as nk


@pytest.fixture(scope="session", autouse=True)
def own_list_of_outputs(tmp_path_factory):
    """Whether an output gets a backup must not depend on earlier runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NAREKEN_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def program():
    """The path of an external program. Without it a test skips, except in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"{name} is not installed")
        return path

    return find


@pytest.fixture(scope="session")
def checked(tmp_path_factory):
    """The results of a bundled paper, checked once for all of pytest's processes."""
    papers = {entry.name: entry for entry in entry_points(group="nareken.papers")}
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own

    @cache
    def results(name):
        paper, file = papers[name].load().paper, shared / f"{name}.pickle"
        with FileLock(file.with_suffix(".lock")):
            if not file.exists():
                found = nk.check(paper, time_limit=60)  # a busy test machine gets more time
                # A claim or a chart may hold a function that cannot be pickled.
                bare = {id: replace(result, claim=None) for id, result in found.items()}
                file.write_bytes(pickle.dumps(replace(found, document=None, by_id=bare)))
        found = pickle.loads(file.read_bytes())
        claims = {claim.id: claim for section in paper.sections for claim in section.claims}
        whole = {id: replace(result, claim=claims[id]) for id, result in found.items()}
        return replace(found, document=paper.document, by_id=whole)

    return results
