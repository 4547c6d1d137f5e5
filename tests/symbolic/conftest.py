from dataclasses import replace

import pytest
import z3  # noqa: F401  # loaded once here, rather than in every forked worker

import nareken as nk

GENEROUS = 120  # seconds for each claim, so that a busy machine cannot change a verdict


@pytest.fixture
def model():
    return nk.Model("Test model")


@pytest.fixture
def paper():
    return nk.Paper("Test paper")


@pytest.fixture
def claims(paper, model):
    return paper.section("Claims", model)


@pytest.fixture
def is_explained():
    """A module that tests repairs, or where a witness lies, overrides this: they take time."""
    return False


@pytest.fixture
def check(paper, is_explained):
    """Checks the paper. A crash in the engine gives undecided, and must not pass as that."""

    def checked(time_limit=GENEROUS):
        for section in paper.sections:
            section.claims[:] = [replace(c, is_explained=is_explained) for c in section.claims]
        results = nk.check(paper, time_limit=time_limit, workers=1)
        assert not [r.reason for r in results.values() if r.is_fault]
        return results

    return checked


@pytest.fixture
def decide(check):
    """Checks the paper: claims with ids that start with "false" are refuted, all others proved.

    A claim may stay open only for a reason that holds one of the phrases in `unless`.
    """

    def decided(unless=(), time_limit=GENEROUS):
        results = check(time_limit)
        assert results, "the test states no claim"
        for id, result in results.items():
            if result.verdict in ("proved", "refuted"):
                assert result.verdict == ("refuted" if id.startswith("false") else "proved"), result
            else:
                assert any(phrase in result.reason for phrase in unless), (id, result.reason)
        return results

    return decided
