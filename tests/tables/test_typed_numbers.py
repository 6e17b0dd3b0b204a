import pytest
from hypothesis import given
from hypothesis import strategies as st

from labuncert.display.numbers import exact
from labuncert.messages import Refusal
from labuncert.tables.numbers import read_decimal
from labuncert.tables.pasted import read_columns, read_numbers, read_rows


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("1,5", 1.5), ("−0,25", -0.25), ("– 3", -3), ("+.5", 0.5), (" 12. ", 12), ("1,5E-3", 0.0015),
        ("1,5Е−3", 0.0015),
        ("1,500e3", 1500), ("0,125", 0.125), ("1234,567", 1234.567), ("1.234", 1.234), ("1 234,567", 1234.567),
        ("1\u00a0234\u202f567", 1234567), ("1'234.5", 1234.5), ("1,234.5", 1234.5),
        ("1.234,5", 1234.5), ("1,234,567", 1234567),
        ("100,021 47", 100.02147), ("11.5×10⁻⁶", 11.5e-6), ("2 x 10^3", 2000),
    ],
)  # fmt: skip
def test_a_number_as_people_type_it(typed, number):
    assert float(read_decimal(typed)) == number


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "-",
        ".",
        "abc",
        "1 2",
        "12 34,5",
        "1,2,3",
        "1.2.3",
        "5²",
        "<0,002",
        "nan",
        "inf",
        "1e999",
        "1e-999",
        "1_000",
        "٣",
        "5 mg",
    ],
)
def test_what_is_not_a_number_is_refused(typed):
    with pytest.raises(Refusal):
        read_decimal(typed)


def test_a_comma_before_three_digits_is_ambiguous_unless_the_writer_is_known():
    with pytest.raises(Refusal, match=r"Write 1234 or 1\.234"):
        read_decimal("1,234")
    assert float(read_decimal("1,234", decimal_comma=True)) == 1.234


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("10,1\r\n10,2\r\n\r\n10,125\r\n", [10.1, 10.2, 10.125]),
        ("10.1\t10.2\t10.3", [10.1, 10.2, 10.3]),
        ("10,1; 10,2;10,3", [10.1, 10.2, 10.3]),
        ("1, 2, 3", [1, 2, 3]),
        ("10.1,10.2,10.3", [10.1, 10.2, 10.3]),
        ("10,1  10,2 -3", [10.1, 10.2, -3]),
        ("101 102 103", [101, 102, 103]),
        ("98 102 99", [98, 102, 99]),
        ("10.5,11,10.7", [10.5, 11, 10.7]),
        ("1.5e-3,2e-3", [0.0015, 0.002]),
        ("1.5 × 10^3\n2×10³", [1500, 2000]),
        ("1,234.5\n1,235.5", [1234.5, 1235.5]),
        ("5.007 4.994 5.005", [5.007, 4.994, 5.005]),
        ("1 234,5\n1\u00a0235,1", [1234.5, 1235.1]),
    ],
)
def test_a_column_as_people_paste_it(typed, numbers):
    assert read_numbers(typed) == numbers


@pytest.mark.parametrize(
    "typed",
    [
        "1 234,5 1 235,1",
        "99 101\n98 100",
        "1,234\n1,235",
        "1,2,3",
        "100,101,102",
        "998,999.5",
        "1 234 1 235",
        "1\t10.2\n2\t10.3",
        "1.250\n980,5",
        "1\nn.d.\n3",
        "mass\n1\n2",
    ],
)
def test_a_doubtful_column_is_refused(typed):
    with pytest.raises(Refusal):
        read_numbers(typed)


def test_a_block_is_read_by_rows_or_by_columns():
    assert read_columns("1,5\t2,5\t7\n\t4\t8\n\t5") == [[1.5], [2.5, 4, 5], [7, 8]]
    assert read_rows("1,5\t2,5\n3\t4") == [[1.5, 2.5], [3, 4]]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_what_the_editor_shows_reads_back_unchanged(number):
    assert float(read_decimal(exact(number))) == number
