import pytest
from sympy import Rational

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.numbers import read_number


@pytest.mark.parametrize(
    ("text", "decimal", "value", "step"),
    [
        ("94,27%", None, "0.9427", "0.0001"),
        (r"94{,}27\%", None, "0.9427", "0.0001"),
        (r"$94.27$\,\%", None, "0.9427", "0.0001"),
        ("€ 51 000", None, "51000", "1"),
        ("51\u202f000\u00a0€", None, "51000", "1"),
        (r"\text{€ } 30\,000", None, "30000", "1"),
        ("€ 1.250,-", ",", "1250", "1"),
        ("-$1,250.50", None, "-1250.5", "0.01"),
        (r"$\$12$", None, "12", "1"),
        ("€ -5", None, "-5", "1"),
        ("30.000", ",", "30000", "1"),
        ("30.000", ".", "30", "0.001"),
        ("1,025", ",", "1.025", "0.001"),
        ("1,025", ".", "1025", "1"),
        ("1.234.567", None, "1234567", "1"),
        ("1'234.5", None, "1234.5", "0.1"),
        ("1,234.5", None, "1234.5", "0.1"),
        ("1 234,567", None, "1234.567", "0.001"),
        ("0.125", None, "0.125", "0.001"),
        ("0.125", ",", "0.125", "0.001"),
        ("16,161255", None, "16.161255", "0.000001"),
        ("3.141 592", None, "3.141592", "0.000001"),
        (".5", None, "0.5", "0.1"),
        ("+8,50", None, "8.5", "0.01"),
        ("−3,3", None, "-3.3", "0.1"),
        ("--3.3", None, "-3.3", "0.1"),
        ("$-3.3$", None, "-3.3", "0.1"),
        ("$-$3.3", None, "-3.3", "0.1"),
        ("0,3%-punt", None, "0.003", "0.001"),
        ("2,5‰", None, "0.0025", "0.0001"),
        ("1.2e-3", None, "0.0012", "0.0001"),
        ("1.025E+3", None, "1025", "1"),
        (r"1.2\times10^{-3}", None, "0.0012", "0.0001"),
        ("1,2 · 10⁻³", None, "0.0012", "0.0001"),
    ],
)
def test_value_and_precision(text, decimal, value, step):
    number = read_number(text, decimal)
    assert (number.value, number.step) == (Rational(value), Rational(step))


@pytest.mark.parametrize("text", ["30.000", "1,025", r"1{,}025\%"])
def test_two_readings_ask_for_the_convention(text):
    with pytest.raises(ReadError, match='decimal=","'):
        read_number(text)


@pytest.mark.parametrize(
    "text",
    ["", "n/a", "1 2", "1,2,3", "1.23,4", "12 34", "3-4", "+-3", "(3.3)", "10²", "1e9999", "٣"],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ReadError):
        read_number(text)


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("94,27%", "2/3", "66,6667%"),
        ("€ 51 000", "1234567.891", "€ 1 234 567.89"),
        ("1.234,5", "-9999.9996", "-10.000,000"),
        ("1.2e-3", "0.00123456", "1.235e-3"),
        ("8", "0.05", "0.05"),
    ],
)
def test_another_value_in_the_same_style(text, value, expected):
    assert read_number(text).like(Rational(value)) == expected
