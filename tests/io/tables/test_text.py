import pytest
from hypothesis import given
from hypothesis import strategies as st

from wfdesigner.io.reading.numbers import parse_number
from wfdesigner.io.tables.angles import parse_angle
from wfdesigner.io.tables.text import parse_clipboard
from wfdesigner.model import InputError


@pytest.mark.parametrize(
    "text",
    [
        "-1234.5",
        "−1234,5",
        "-1 234,5",
        "-1\u202f234,5",
        "-1,234.5",
        "-1.234,5",
        "-1'234.5",
        "(1234.5)",
        "-1,2345E3",
        "－１２３４．５",
    ],
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == -1234.5


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1,2,3", "1 2", "1_000", "10²", "0x10", "1.2.3", "--1", "1,234"]
)
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_the_decimal_mark_settles_only_what_is_ambiguous():
    assert [parse_number(text, ",") for text in ("1,234", "1.234", "1.5", "0.125")] == [1.234, 1234, 1.5, 0.125]


@given(st.floats(-1e12, 1e12))
def test_formatted_numbers_read_back(value):
    english = f"{value:,.4f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert parse_number(english) == parse_number(german) == float(f"{value:.4f}")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('a\t"two\nlines"\r\n\t2\r\n', [["a", "two\nlines"], ["", "2"]]),
        ("1,5\n2,5\n", [["1,5"], ["2,5"]]),
        ("North 1\nNorth 2\n", [["North 1"], ["North 2"]]),
        ("T1;1,5\nT2;2,5", [["T1", "1,5"], ["T2", "2,5"]]),
        ("Cu 95, armoured", [["Cu 95, armoured"]]),
        ("", []),
    ],
)
def test_pasted_blocks(text, rows):
    assert parse_clipboard(text) == rows


@pytest.mark.parametrize(
    "text",
    [
        "0°56'49.2\"W",
        "W 0 56 49,2",
        "-0:56:49.2",
        "0º 56′ 49.2″ W",
        "0d56m49.2sW",
        "0°56.82'W",
        "0.947 W",
        "00056.82W",
        "0005649.2W",
    ],
)
def test_an_angle_under_one_degree_keeps_its_sign(text):
    assert parse_angle(text)[0] == pytest.approx(-0.947)


@pytest.mark.parametrize("text", ["52°61'N", "-52 N", "8°30' O"])
def test_a_doubtful_angle_is_refused(text):
    with pytest.raises(InputError):
        parse_angle(text)
