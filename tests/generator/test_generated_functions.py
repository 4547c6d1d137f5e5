"""A seeded slice of random functions, in Python and in C."""

from generator.functions import tally


def test_functions_and_exports_agree_with_the_reference_interpreter(program, tmp_path):
    program("gcc")
    found = tally(8, 0, [".py", ".so"], tmp_path)
    assert [text for text, _ in found.disagreements] == []
    assert found.outcomes["computed"] > 150
    assert found.share_computed > 0.9
