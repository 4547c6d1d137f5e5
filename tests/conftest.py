import os
import shutil
from functools import cache
from importlib.metadata import entry_points

import pytest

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
def checked():
    """The results of a bundled paper, checked once. A busy test machine gets more time."""
    papers = {entry.name: entry for entry in entry_points(group="nareken.papers")}
    return cache(lambda name: nk.check(papers[name].load().paper, time_limit=60))
