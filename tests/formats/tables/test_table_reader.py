import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.horizons import read_horizon
from fracgui.formats.tables import OPTION_FIELDS, TableOptions, preview_table, source
from fracgui.formats.velocities import read_velocity
from fracgui.formats.wells import read_wells
from tests.support.text_files import guesses, warned, write

PICKS = [(500010.5, 6200020.25, 1310.5), (500035.5, 6200021.75, 1312.25)]
BODY = "500010.5,6200020.25,1310.5\n500035.5,6200021.75,1312.25\n"
SPACED = BODY.replace(",", " ")


def triples(reading):
    return [
        (*xy, t) for xy, t in zip(reading.value.positions.xy, reading.value.time_ms, strict=True)
    ]


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "Easting,NORTHING,Two-way time (ms)\n" + BODY,
        "Top reservoir, picked 2024\n\nx,y,twt\n\n" + BODY + ",,\n",
        "Export 3 12 2024\nX Y Z\n" + SPACED,
        "x,y,time\nm,m,ms\n" + BODY,
        "x,y,time\n----,----,----\n" + BODY + "Total,1000046,2622.75\n",
        "X (m)  Y (m)  TWT (ms)\n" + SPACED,
        "X coord   Y coord   Two way time\n" + SPACED,
        "# x y z\n" + SPACED,
        "x,y,Top Cretaceous\n" + BODY,
        "东,北,时间\n" + BODY,
        "sep=;\nx;y;t\n500.010,5;6.200.020,25;1310,5\n500.035,5;6.200.021,75;1312,25\n",
        'x,y,t\n"500,010.5","6,200,020.25",1310.5\n"500,035.5","6,200,021.75",1312.25\n',
        "x\ty\tt\n500 010,5\t6\u00a0200\u00a0020,25\t1310,5\n500 035,5\t6 200 021,75\t1312,25\n",
        SPACED.replace(".", ","),
        "t|y|x\r1310.5|6200020.25|500010.5\r1312.25|6200021.75|500035.5\r",
        "x,y,t\n500010.5,6200020.25,1310.5\nx,y,t\n500035.5,6200021.75,1312.25\n",
        "5.000105D+05 6.20002025D+06 −1310.5\n500035.5 6200021.75 −1312.25\nEOF\n\x1a",
        "VERSION 1\nBEGIN HEADER\nX\nY\nZ\nEND HEADER\n" + SPACED,
    ],
)
def test_one_table_is_read_however_it_is_written(tmp_path, text):
    assert triples(read_horizon(write(tmp_path, text))) == PICKS


@given(
    picks=st.lists(
        st.tuples(
            st.integers(2 * 10**7, 10**8), st.integers(10**8, 10**9), st.integers(10**4, 5 * 10**5)
        ),
        min_size=1,
        max_size=12,
    ),
    separator=st.sampled_from([",", ";", "\t", " ", "   ", "|", ", "]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    header=st.sampled_from([None, ("x", "y", "z"), ("EASTING", "Northing", "TWT_ms")]),
    title=st.booleans(),
)
def test_picks_survive_a_round_trip(
    tmp_path_factory, picks, separator, comma, encoding, newline, header, title
):
    mark = "," if comma and "," not in separator else "."
    rows = [[f"{v / 100:.2f}".replace(".", mark) for v in pick] for pick in picks]
    lines = ["Crétacé"] * title + [separator.join(row) for row in [header] * bool(header) + rows]
    path = write(tmp_path_factory.getbasetemp(), newline.join([*lines, ""]), encoding=encoding)
    np.testing.assert_allclose(triples(read_horizon(path)), np.array(picks) / 100, rtol=1e-12)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Bjørn é"), ("cp1251", "Скважина северная"), ("gb18030", "塔里木盆地一号井")],
)
def test_a_legacy_encoding_is_a_shown_guess(tmp_path, encoding, name):
    path = write(tmp_path, f"name,x,y\n{name},1.5,2.5\n", encoding=encoding)
    reading = read_wells(path)
    assert (reading.value[0].name, guesses(reading)["encoding"]) == (name, encoding)
    assert "encoding" not in guesses(read_wells(path, TableOptions(encoding=encoding)))


def test_a_comma_that_may_mark_thousands_is_asked_about(tmp_path):
    path = write(tmp_path, "name;x;y\nA;500,010;620,020\n")
    with pytest.raises(AmbiguousInputError) as asked:
        read_wells(path)
    assert asked.value.option == "decimal"
    read = [read_wells(path, TableOptions(decimal=mark)).value[0].x for mark in asked.value.choices]
    assert read == [500010, 500.01]


def test_a_point_that_may_mark_thousands_is_listed_as_a_guess(tmp_path):
    path = write(tmp_path, "name;x;y\nA;500.010;620.020\n")
    assert guesses(read_wells(path))["decimal"] == "point"
    assert read_wells(path, TableOptions(decimal="comma")).value[0].x == 500010
    assert "decimal" not in guesses(read_wells(write(tmp_path, "name;x;y\nA;500.010;620.02\n")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x,y,t\n", "no rows of numbers"),
        ("5000x0.5,6200020.25,1310.5\n" + BODY, "Line 1 has '5000x0.5'"),
        ("inf,6200020.25,1310.5\n" + BODY, "Line 1 has 'inf'"),
        ("x,y,t\n" + BODY + "1_0,2,3\n", "Line 4 has '1_0'"),
        (SPACED + "500060.5 1313.5\n" + SPACED, "Line 3 has 2 values"),
        ("x,y,t\n" + BODY + "500060,5,6200022,1313\n", "Line 4 has 4 values"),
        ("\x01\x00\x00\x00\x07" * 50, "binary"),
        ("1 " * 3000 + "\n", "columns"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_horizon(write(tmp_path, text))


def test_missing_and_oversized_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_wells(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_wells(tmp_path)
    monkeypatch.setattr(source, "MAX_BYTES", 20)
    with pytest.raises(InputError, match="limit is 20"):
        read_horizon(write(tmp_path, BODY))


def test_a_long_table_reads_the_same_with_an_odd_row_in_it(tmp_path):
    rows = [f'"Top A" {i // 100} {i % 100} {1000 + i / 8}' for i in range(6000)]
    plain = read_horizon(write(tmp_path, "\n".join(rows) + "\n")).value
    odd = read_horizon(write(tmp_path, "\n".join([*rows, '"Top A" 60 0 n/a']) + "\n")).value
    np.testing.assert_array_equal(plain.time_ms, 1000 + np.arange(6000) / 8)
    np.testing.assert_array_equal(odd.time_ms, plain.time_ms)
    np.testing.assert_array_equal(odd.positions.lines, plain.positions.lines)


def test_a_cut_off_last_line_is_left_out(tmp_path):
    text = "".join(f"50001{i}.50 6200020.25 131{i}.25\n" for i in range(7))
    reading = read_horizon(write(tmp_path, text[:-5]))
    assert reading.value.time_ms.tolist() == [1310.25 + i for i in range(6)]
    assert warned(reading, "line 7")


def test_equally_good_columns_are_asked_about_and_previewed(tmp_path):
    path = write(tmp_path, "x,y,Top TWT,Base TWT\n1.5,2.5,1300,1400\n")
    with pytest.raises(AmbiguousInputError) as asked:
        read_horizon(path)
    assert (asked.value.option, asked.value.choices) == ("columns.time", ("Top TWT", "Base TWT"))
    preview = preview_table(path, "horizon")
    assert preview.names == ("x", "y", "Top TWT", "Base TWT")
    assert preview.rows == (("1.5", "2.5", "1300", "1400"),)
    for column in ("base twt", 4):
        options = TableOptions(columns={"time": column})
        assert read_horizon(path, options).value.time_ms.tolist() == [1400]
        assert preview_table(path, "horizon", options).roles == ("x", "y", None, "time")


def test_stated_columns_replace_guessed_ones(tmp_path):
    path = write(tmp_path, "10 20 1300\n11 21 1301\n")
    positions = read_horizon(path, TableOptions(columns={"x": 2, "y": 1})).value.positions
    assert (positions.xy.tolist(), positions.lines) == ([[20, 10], [21, 11]], None)
    with pytest.raises(AmbiguousInputError, match="no single column '7'"):
        read_horizon(path, TableOptions(columns={"time": 7}))


def test_what_is_no_table_still_has_a_preview(tmp_path):
    assert preview_table(write(tmp_path, "only\nwords\n"), "wells").rows == (("only",), ("words",))
    assert preview_table(tmp_path / "absent", "wells").rows == ()


def test_a_workbook_with_several_tables_asks_for_the_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the field"])
    for title, x in (("North", 1.5), ("South", 7)):
        sheet = book.create_sheet(title)
        for row in (["Wells of 2024"], [], [None, "Well", "X", "Y"], [None, "007", x, "2,5"]):
            sheet.append(row)
    book.save(path := tmp_path / "wells.xlsx")
    with pytest.raises(AmbiguousInputError) as asked:
        read_wells(path)
    assert (asked.value.option, asked.value.choices) == ("sheet", ("North", "South"))
    assert preview_table(path, "wells").roles == (None, "name", "x", "y")
    (well,) = read_wells(path, TableOptions(sheet="South")).value
    assert (well.name, well.x, well.y) == ("007", 7, 2.5)


def test_setting_every_guess_as_an_option_leaves_nothing_to_guess(tmp_path):
    text = "Vélocités\n\ncdp;time;velocity\n1;0,5;2,1\n1;1,5;2,6\n"
    first = read_velocity(path := write(tmp_path, text, encoding="cp1252"))
    stated = {"columns": {}}
    for option, value in guesses(first).items():
        field, _, role = option.partition(".")
        stated[field] = stated[field] | {role: value} if role else value
    second = read_velocity(path, TableOptions(**stated))
    assert len(first.guesses) == 10
    assert second.guesses == ()
    assert second.value.functions[0].rms_m_s.tolist() == [2100, 2600]


def test_options_validate_from_text():
    options = TableOptions(separator=";", time_unit="MS", null="-999", header_row="2", sheet="")
    assert options == TableOptions(separator="semicolon", time_unit="ms", null=-999, header_row=2)
    assert len({TableOptions(columns={"x": 1}), TableOptions(columns={"x": "1"})}) == 1
    for bad in ({"encoding": "klingon"}, {"columns": {"tme": "3"}}, {"unit": "ms"}):
        with pytest.raises(ValidationError):
            TableOptions(**bad)
    for name in {name for names in OPTION_FIELDS.values() for name in names}:
        assert TableOptions.model_fields[name].description


def test_a_long_table_keeps_its_thousands_marks(tmp_path):
    """Its first 500 times have no mark at all."""
    rows = [f"{500_000 + n},5;6200020,25;{'990' if n < 600 else '1.010'}\n" for n in range(6000)]
    times = read_horizon(write(tmp_path, "x;y;time\n" + "".join(rows))).value.time_ms
    assert set(times) == {990, 1010}


def test_every_null_that_was_guessed_is_told(tmp_path):
    reading = read_horizon(write(tmp_path, BODY + "500060.5,6200023,-999\n500085.5,6200025,0\n"))
    assert {guess.value for guess in reading.guesses if guess.option == "null"} == {"-999", "0"}


def test_falling_back_on_line_numbers_is_told(tmp_path):
    """They may be another survey's, which only the coordinates would have shown."""
    text = "inline,crossline,x,y,time\n1,1,,6200020,1310\n1,2,500035,6200021,1312\n"
    reading = read_horizon(write(tmp_path, text))
    assert reading.value.positions.xy is None
    assert warned(reading, "X or Y is missing, first on line 2")
