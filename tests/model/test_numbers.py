from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from jitshop.model.numbers import decimal_text, exact


@pytest.mark.parametrize(
    "given", [0.1, "0.1", " 1e-1 ", "1/10", Decimal("0.10"), Fraction(1, 10), np.float32(0.1)]
)
def test_a_tenth_is_a_tenth_however_it_is_written(given):
    assert exact(given) == Fraction(1, 10)


@pytest.mark.parametrize("given", [3, 3.0, "3.00", "6/2", np.int8(3), Fraction(3)])
def test_whole_numbers_become_ints(given):
    assert (type(exact(given)), exact(given)) == (int, 3)


@pytest.mark.parametrize(
    "given",
    [None, True, "", "1,5", "1/0", "inf", float("nan"), "1e999999999", "1" * 200, 1j, np.timedelta64(2, "h")],
)
def test_other_values_are_refused(given):
    with pytest.raises(ValueError, match=r"number|too"):
        exact(given)


def test_fractions_print_as_decimals():
    assert [str(exact("5/4")), repr(exact("-1/8")), f"{exact('2469/2'):,.2f}"] == [
        "1.25",
        "-0.125",
        "1,234.50",
    ]
    assert [decimal_text(Fraction(2, 3), 2), decimal_text(Fraction(-1, 1000), 2)] == ["0.67", "0"]
    assert decimal_text(Fraction(1, 3)) == "0.333333333333"
