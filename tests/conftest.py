import os
import shutil

import pytest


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
