import pytest
import z3  # noqa: F401  # loaded once here, rather than in every forked worker

import nareken as nk

GENEROUS = 120  # seconds for each claim, so that a busy machine cannot change a verdict


def _trouble(result):
    return "" if result.verdict in ("proved", "refuted") else result.reason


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
def check(paper):
    """Checks the paper. A crash in the engine gives undecided, and must not pass as that."""

    def checked(time_limit=GENEROUS):
        results = nk.check(paper, time_limit=time_limit, workers=1)
        assert not [r.reason for r in results.values() if r.is_fault]
        return results

    return checked


@pytest.fixture
def decide(check):
    """Checks the paper: claims with ids that start with "false" are refuted, all others proved."""

    def decided():
        results = check()
        assert results, "the test states no claim"
        found = {
            id: f"{result.verdict} {_trouble(result)}".strip() for id, result in results.items()
        }
        assert found == {id: "refuted" if id.startswith("false") else "proved" for id in results}
        return results

    return decided


@pytest.fixture
def never_wrong(check):
    """Like `decide`, for claims that may stay open, though not for lack of time.

    Those named in `slow` get two seconds, as no method ends on them. They pass only if the search
    got as far as finding them true on points, or else refuting them.
    """

    def checked(slow=()):
        results = check(time_limit=3 if slow else GENEROUS)
        assert results, "the test states no claim"
        for id, result in results.items():
            assert "time limit" not in result.reason or (
                id in slow and result.verdict == "supported"
            ), result
            assert result.verdict != ("proved" if id.startswith("false") else "refuted"), result
        return results

    return checked
