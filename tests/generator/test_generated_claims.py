"""A seeded slice of the soak."""

from generator.trials import tally


def test_the_engine_agrees_with_the_reference_interpreter_and_with_itself():
    found = tally(claims=150, start=0, time_limit=3)
    assert [text for text, _ in found.disagreements] == []
    assert found.share_decided > 0.7
    assert found.audited > 0.9 * found.verdicts["proved"] > 30
