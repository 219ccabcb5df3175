"""What `kpareto rank` takes a column to mean, and when it warns of a row."""

import csv
import datetime
import io
import shlex

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def rank(kpareto, write):
    """Ranks cells, given with bars between them, as the column x. Gives `po` by row, and stderr."""

    def run(cells, query="--min x", delimiter=","):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows([("n", "x"), *enumerate(cells.split("|"))])
        _, out, err = kpareto("rank", write("t.csv", text.getvalue()), *shlex.split(query))
        rows = sorted(csv.DictReader(io.StringIO(out)), key=lambda row: int(row["n"]))
        return [int(row["po"]) for row in rows], err

    return run


ASCENDING = [
    "1.37kg|2.1 kg|10kg",
    "8GB|16GB|128GB",
    "1 day|2 days|10 days",
    "-5 °C|0 °C|12.5 °C",
    "45 m²|1,200 m²",
    "9 sq ft|10 sq ft",
    '13.3"|15.6"',
    "CHF 950.50|CHF 1'200.00",
    "R$ 9,90|R$ 1.200,00",
    "$9/month|$12/month",
    "(1,200)|(300)|0|300",
    "($1,200.50)|$(300)|-$5|$-4|$1",
    "(12%)|(3)%|5%|10.5 %",
    "1.200,00-|3,50-|+4,00",
    "\u22125|\u20133|1e3|Infinity",
    "$3.099|$3.459|$10.100",
    "FALSE|TRUE",
    "no|Yes",
    "FALSCH|WAHR",
    "2023-12-31|2024-03-05|2024-03-05 00:00:01|2024-3-6|9999-12-31",
    "2024-03-05T10:00:00+02:00|2024-03-05T09:00:00Z|2024-03-05 05:00:00 -0500",
    "2024-03-05 10:00 CET|2024-03-05 09:30 UTC|Tue, 05 Mar 2024 05:00:00 EST",
    "2024-03-05 10:00:00.25+05:30|2024-03-05 10:00:00.5+0530|2024-03-05 05:00:00+00",
    "25.12.2023|02.01.2024|01.02.2024",
    "12/25/23 12:30 AM|12/25/23 9:00 AM|12/25/23 12:30 PM|1/2/24 1:00 PM",
    "31-Dec-23|2 January 2024|Feb 1st, 2024|Sept. 3, 2024|Oct 2024",
    "2023/12/31|2024年1月2日|2024-02",
    "0:59:00|1:05:00|9:00:00|26:00:00|100:00:00.5",
    "-0:30|9:30|10:15",
    "59.5s|1:23.456|1:24.1",
    "12pm|1pm|11pm",
    "12 AM|9 a.m.|9:30 AM|1 PM",
    "5 pm|12 pm|150 pm",
    "12:10 AM|9:30 am|12:00 PM|1:15 p.m.",
    "45 min|1h 30m|2 h|1 days 02:00:00|1 day, 3:00:00|P2DT1H",
]


@pytest.mark.parametrize("cells", ASCENDING)
def test_cells_have_their_natural_order(rank, cells):
    count = cells.count("|") + 1
    assert rank(cells) == (list(range(count)), "")
    scores, err = rank("NA|" + cells, "--max x")
    assert scores == list(range(count, -1, -1))
    assert "the first in row 2" in err


@pytest.mark.parametrize(
    "gap",
    [
        "NA",
        "N/A",
        "n.a.",
        "NaN",
        "?",
        "-",
        "—",
        ".",
        "..",
        "null",
        "#N/A",
        "#DIV/0!",
        "#WERT!",
        "k.A.",
    ],
)
def test_a_gap_is_worst_among_numbers_and_text_among_words(rank, gap):
    scores, err = rank(f"2|{gap}|1")
    assert (scores, "row 3; an empty cell counts as worst" in err) == ([1, 2, 0], True)
    assert rank(f"DE|{gap}|FR", f"--equals x {gap}") == ([1, 0, 1], "")


@pytest.mark.parametrize(
    ("cells", "query", "expected"),
    [
        ("2024-01-01|2024-01-03|2024-01-05", "--between x 2024-01-02 2024-01-04", [1, 0, 1]),
        ("2024-01-01|2024-01-03|2024-01-05", "--between x 2024-01-03 inf", [2, 0, 0]),
        ("2024-01-31 18:00|2024-02-01 00:00", "--between x 2024-01-01 2024-01-31", [0, 1]),
        ("2024-01-01T00:30+02:00|2023-12-31T23:30+02:00", "--between x 2024-01-01 inf", [0, 1]),
        ("2024-01-01T10:00Z|2024-01-01T10:00-05:00", "--equals x 2024-01-01T16:00+01:00", [1, 0]),
        ("25.03.24|02.11.24", "--between x 01.11.24 03.11.24", [1, 0]),
        ("25.03.24|02.11.24", "--equals x 2024-11-02", [1, 0]),
        ("05.03.24|02.11.24", "--min x --dates dmy", [0, 1]),
        ("05.03.24|02.11.24", "--min x --dates mdy", [1, 0]),
        ("24-03-05|23-11-20", "--min x --dates ymd", [1, 0]),
        ("0:59:00|1:05:00|30:00:00", "--between x 1:00:00 25:00:00", [1, 0, 2]),
        ("0:59:00|1:05:00", "--not-between x 30min 1h", [1, 0]),
        ("8:30|9:45", "--between x 9:00 17:00", [1, 0]),
        ("TRUE|FALSE", "--between x false false", [1, 0]),
        ("TRUE|FALSE", "--equals x no", [1, 0]),
        ("8GB|16GB|32GB", "--between x 12GB 20", [1, 0, 2]),
        ("8GB|16GB", "--equals x 16", [1, 0]),
        ("8GB|16 GB", "--max x --equals x 16GB", [1, 0]),
        ("2a|2|3", "--equals x 2", [1, 0, 1]),
        ("950 €|1.200 €|700 €", "--min x --decimal comma", [1, 2, 0]),
    ],
)
def test_bounds_and_options(rank, cells, query, expected):
    assert rank(cells, query) == (expected, "")


@pytest.mark.parametrize(
    ("cells", "query", "message"),
    [
        ("$100|€90", "", "row 3: '€90' has another unit; the column mixes '$', '€'"),
        ("512GB|1TB", "", "mixes 'GB', 'TB'"),
        ("5 Mb|5 MB", "", "mixes 'Mb', 'MB'"),
        ("500 m|2 km", "", "mixes 'm', 'km'"),
        ("5|7k", "", "row 3: '7k' is not a number: only some cells have 'k'"),
        ("5%|0.2", "", "only some cells have '%'"),
        ("(5|7", "", "row 2: '(5' is not a number"),
        ("v1.9|v1.10", "", "is not a number"),
        ("950 €|1.200 €|700 €", "", "row 3: '1.200 €' is ambiguous"),
        ("1.100 €|1.200 €", "--between x 1000 1150", "add --decimal"),
        ("05.03.24|02.11.24", "", "add --dates dmy or --dates mdy"),
        ("24-03-05|23-11-20", "", "--dates ymd"),
        ("25/03/2024|03/25/2024", "", "row 3: '03/25/2024' orders day, month and year otherwise"),
        ("03/25/2024|1/1/2024", "--min x --dates dmy", "otherwise than --dates dmy"),
        ("2024-01-01|2024-02-30", "", "row 3: '2024-02-30' is not a date"),
        ("2024-01-01 10:00Z|2024-01-01 11:00", "", "only some of the times have a zone"),
        ("yes|maybe", "", "row 3: 'maybe' is neither true nor false"),
        ("1:00:00|DNF", "", "row 3: 'DNF' is not a time"),
        ("2024-01-01|2024-05-01", "--between x 01/02/2024 inf", "type it as in 2024-03-31"),
        ("2024-01-01|2024-05-01", "--between x 2024-06-01 2024-01-01", "put the lower first"),
        ("1:00:00|2:00:00", "--between x 1:00 inf", "type it as in 1:00:00"),
        ("Low|High", "", "is not a number; to rank words, give their order"),
        ("Low|Hihg", "--min x --order x Low,High", "row 3: 'Hihg' is not one of the levels 'Low'"),
        ("Low|High", "--between x Low Top --order x Low,High", "'Top' is not one of the levels"),
        ("Low|High", "--between x High Low --order x Low,High", "'High' is above 'Low'"),
        ("Low|High", "--min x --order x Low,High,low", "name each level once"),
        ("Low|High", "--min x --order x 'Low<High'", "name each level once"),
        ("Low|High", "--min x --order x Low,High --order x High,Low", "given twice"),
        ("Low|High", "--min n --order x Low,High", "needs --min, --max or --between"),
        ("8GB|16GB", "--between x 1TB inf", "not a plain number (in GB)"),
    ],
)
def test_what_is_unclear_is_refused(rank, cells, query, message):
    scores, err = rank(cells, query or "--min x")
    assert (scores, message in err) == ([], True), err


@pytest.mark.parametrize(
    ("cells", "query", "expected"),
    [
        ("Low|High|Medium", "--min x --order x Low,Medium,High", [0, 2, 1]),
        (" low|HIGH|Very  high", "--order X 'Low, Medium, High, Very high' --max x", [2, 1, 0]),
        ("S|M|L|XXL", "--between x m l --order x S,M,L,XL,XXL", [2, 0, 0, 3]),
        ("S|M|L", "--not-between x M inf --equals x s --order x S,M,L", [0, 1, 2]),
        ("None|Some|All", "--min x --order x None,Some,All", [0, 1, 2]),
        ("+|--|-|0", "--max x --order x --,-,0,+", [0, 3, 2, 1]),
        ("A*|B|A", "--max x --order x B,A,A*", [0, 2, 1]),
        ("yes, often|no", """--min x --order x 'no,"yes, often"'""", [1, 0]),
    ],
)
def test_levels_have_the_given_order(rank, cells, query, expected):
    assert rank(cells, query) == (expected, "")


def test_a_gap_among_levels_is_worst(rank):
    scores, err = rank("n/a|High|Low|", "--max x --order x Low,High")
    assert (scores, "2 empty cell(s)" in err) == ([2, 0, 1, 2], True)


MARKS = "*| **|†| e| hh| e,f| a/|(a)| [r]|[12]|[note 3]| (1)| 1)|¹|¹,²|ᵇ|\xa0e"


@pytest.mark.parametrize("mark", MARKS.split("|"))
def test_a_footnote_mark_is_ignored(rank, mark):
    scores, err = rank(f"90|81.5{mark}|7|81.5")
    assert (scores, "is read as '81.5'; the footnote marks of 1 cell(s)" in err) == (
        [3, 1, 0, 1],
        True,
    )


@pytest.mark.parametrize(
    ("cells", "query"),
    [
        ("1 kg|2 kg*|3 kg e", ""),
        ("1 m²|2 m²*|3 m²", ""),
        ("$950|$1,200.50 e|*$1,300", ""),
        ("(5)|(3)*|2", ""),
        ("$(50)|$ (30)|$2*", ""),
        ("1|2|.. a", ""),
        ("1*|2**|3***", ""),
        ("2024-01-01|2024-01-02†|2024-01-03 e", ""),
        ("1:00:00|1:30:00*|2:00:00", ""),
        ("Low|A†|A*", "--order x Low,A,A*"),
        ("1 m|2k|3 (B)", "--footnotes m,k,B"),
        ("1 km|2 km m|3 km", "--footnotes m"),
    ],
)
def test_marks_on_cells_of_each_kind(rank, cells, query):
    scores, err = rank(cells, f"--min x {query}")
    assert (scores, "footnote marks" in err) == ([0, 1, 2], True), err


UNITS = "7k|7 k|7 m|7 b|7 g|7 h|7 mm|7 cc|7 kg|7 bn|7 M|7 (m)|7 [k]|7e|7 m²|10³|2¹⁰|7 k*|*|**"


@pytest.mark.parametrize("cell", UNITS.split("|"))
def test_what_may_be_a_unit_is_no_mark(rank, cell):
    scores, err = rank(f"900|{cell}|5|6*|8")
    assert (scores, f"row 3: {cell!r}" in err) == ([], True), err


@pytest.mark.parametrize(
    "cells",
    ["900K|1.2M", "1.2M|900", "900|7 m|5", "$3B|$40", "5MM|7", "2T|3G", "47n|1u", "7|5 (k)"],
)
def test_a_multiplier_is_never_offered_as_a_footnote(rank, cells):
    scores, err = rank(cells)
    assert not scores and "write the numbers out in full" in err and "--footnotes" not in err


def test_units_beside_marks(rank):
    assert "add --footnotes c" in rank("900|7 c|5")[1]
    assert "mixes 'm', 'm²'" in rank("5 m|6 m²|7 m")[1]
    assert "only some cells have 'a'" in rank("5 a|6 a|18")[1]
    assert rank("5 a|6 a|18 a") == ([0, 1, 2], "")
    assert rank("1|2|3|4|5 a|6 b|7 c")[0] == list(range(7))


def test_equality_with_a_marked_cell(rank):
    assert rank("yes|no|yes*", "--equals x yes")[0] == [0, 2, 0]
    assert rank("2|3|2†", "--equals x 2")[0] == [0, 2, 0]
    scores, err = rank("A|B|A*", "--equals x A")
    assert (scores, "'A*' is not equal to 'A'" in err) == ([0, 1, 1], True)


def test_a_likely_reading_comes_with_a_warning(rank):
    scores, err = rank("950|1.200")
    assert (scores, "'1.200' is read with a decimal point" in err) == ([1, 0], True)
    scores, err = rank("1:02:00|59:30")
    assert (scores, "'59:30' is read as minutes and seconds" in err) == ([1, 0], True)


FLATS = "flat,rent,area\nA,950,54\nB,1200,78\n"


def summaries(kpareto, write, text):
    status, _, err = kpareto("rank", write("t.csv", text), "--max", "rent")
    assert status == 0
    return [int(line.split()[2]) for line in err.splitlines() if "looks like a total" in line]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (FLATS + "Yhteensä,2150,132", [4]),
        (FLATS + "Keskiarvo,1075,66", [4]),
        (FLATS + "\n,2150,\n\nSource: city office,,\nMay 2024,,", [5]),
        (FLATS + "C,1003,60\nΣ,3153,192\nØ,1051,64", [5, 6]),
        (FLATS + "C,1004,61\nØ,1051.3,64.33", [5]),
        (FLATS + "C,1004,61\nAll,3154,64.3\nLargest,1200,78", [5]),
        (FLATS + "C,NA,61\nAll,2150,193", [5]),
        ("flat,rent,area\nWorld,3154,193\nA,950,54\nB,1200,78\nC,1004,61", [2]),
        ("flat;rent\nA;950,50 €\nB;1.200,25 €\nKokku;2.150,75 €", [4]),
        ("flat,rent\nA,1\nB,2\n合計,3", [4]),
        ("flat,rent\nA,1\nB,2\nC,3", []),
        ("flat,rent\nA,1\nB,3\nC,2", []),
        ("flat,rent\nA,125\nB,250\nC,375", []),
        ("flat,rent,area,rooms\nA,100,10,1\nB,200,20,2\nC,300,30,3", []),
        ("flat,rent\nA,1\nB,1\nC,2\nD,3\nE,5\nF,8", []),
        ("flat,rent\nA,777\nB,777\nC,777", []),
        ("flat,rent\nA,0\nB,777\nC,777", []),
        ("grade,rent\nAverage,5\nGood,9\nAverage,20", []),
    ],
)
def test_summary_rows(kpareto, write, text, rows):
    assert summaries(kpareto, write, text) == rows


def test_honest_tables_seldom_look_summed(kpareto, write):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(150):
        values = rng.integers(1, rng.choice([5, 20, 200]), (rng.integers(3, 9), 2))
        text = "n,rent,area\n" + "".join(f"r,{a},{b}\n" for a, b in values)
        alarms += bool(summaries(kpareto, write, text))
    assert alarms <= 1


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ('A,15.6" FHD,500\nB,"13 HD,400\nC,14" HD,300\nD,17" HD,900', True),
        ('A,15,500\nB,"13,400\nC,14",300', True),
        ('A,15,500\nB,"13 HD,400\n"C, new",14,300', True),
        ('A,15.6" FHD,500\nB,14" HD,300', False),
        ('A,15,500\nB,"13"" HD, matt\nwith a pen",400', False),
    ],
)
def test_a_stray_quote_is_reported(kpareto, write, rows, warned):
    err = kpareto("rank", write("t.csv", "model,screen,price\n" + rows), "--min", "price")[2]
    assert ("a quote in row 3" in err) == warned


@pytest.mark.parametrize("mark", [" ", "\t", ","])
def test_tables_written_by_r(kpareto, write, mark):
    text = '"mpg"|"hp"\n"Mazda RX4"|21|110\n"Fiat 128"|32.4|NA\n'.replace("|", mark)
    out = kpareto("rank", write("t.txt", text), "--max", "mpg")[1]
    assert out.splitlines() == [",mpg,hp,po", "Fiat 128,32.4,NA,0", "Mazda RX4,21,110,1"]


def test_criteria_keep_their_order_however_they_are_typed(kpareto, write):
    source = write("t.csv", "a,b,c\n1,2,3")
    query = "--method", "prob", "--min", "c", source, "--betw", "a", "-1", "2", "--max", "b"
    assert kpareto("rank", *query)[1].startswith("a,b,c,po,info_min_c,info_between_a,info_max_b")


def test_wide_tables(kpareto, write):
    def table(width):
        rows = [[f"c{i}" for i in range(width)], *([value] * width for value in "729")]
        return write("t.csv", "\n".join(map(",".join, rows)))

    query = [word for i in range(300) for word in ("--min", f"c{i}")]
    status, out, err = kpareto("rank", table(300), *query, "--method", "prob")
    assert (status, err, [line[0] for line in out.splitlines()]) == (0, "", list("c279"))
    assert "limit of 16,384 columns" in kpareto("rank", table(16_385), "--min", "c0")[2]
    ragged = write("t.csv", "x" + ",y" * 9999 + "\n1" * 10_000)
    assert "far shorter" in kpareto("rank", ragged, "--min", "x")[2]


@pytest.mark.parametrize(
    ("cells", "query", "expected"),
    [
        ("$1.125|$2", "--min x", [0, 1]),
        ("$125.375|$130|$99", "--min x", [1, 2, 0]),
        ("1.125 kg|2 kg|1 kg", "--max x", [1, 0, 2]),
        ("€1.459|€1.399", "--between x 1 1.4", [1, 0]),
        ("$1.125|$2", "--equals x 2", [1, 0]),
    ],
)
def test_three_decimals_beside_numbers_of_their_size_are_decimals(rank, cells, query, expected):
    scores, err = rank(cells, query)
    assert scores == expected
    assert "is read with a decimal point" in err


def test_equality_asks_for_the_decimal_mark_only_where_it_matters(rank):
    assert rank("1.200 €|950 €", "--equals x 950") == ([1, 0], "")
    assert rank("1.200 €|950 €", "--equals x 1.200") == ([0, 1], "")
    assert "add --decimal" in rank("1.200 €|950 €", "--equals x 1200")[1]


@pytest.mark.parametrize("kind", [datetime.timedelta, pd.Timedelta])
def test_negative_durations_as_python_and_pandas_write_them(rank, kind):
    cells = "|".join(str(kind(hours=hours)) for hours in (-30, -23, -1, 0, 2, 25))
    assert rank(cells) == ([0, 1, 2, 3, 4, 5], "")


def test_a_month_is_a_bound_only_among_months(rank):
    query = "--between x 2024-01 2024-03"
    assert rank("2024-01|2024-03|2024-04", query) == ([0, 0, 2], "")
    assert "'2024-01' is not a plain date" in rank("2024-01-15|2024-03-15", query)[1]


def test_a_two_digit_year_far_ahead_gets_a_warning(rank):
    assert "row 3: '15/06/65' is read as in 2065" in rank("15/06/75|15/06/65")[1]
    assert rank("15/06/1975|15/06/2065") == ([0, 1], "")
