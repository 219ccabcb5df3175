"""Notes under a table are left out, and rows of data never are."""

import csv
import io
import string

import pytest

TOWNS = "town,rent,area\nA,950,54\nB,1200,78\nC,700,31\n"
NUMBERED = "id,town,rent\n1,A,950\n2,B,1200\n3,C,700\n"


@pytest.fixture
def rank(kpareto, write):
    def run(text, query="--min rent"):
        _, out, err = kpareto("rank", write("t.csv", text), *query.split())
        return list(csv.DictReader(io.StringIO(out))), err

    return run


@pytest.mark.parametrize(
    ("table", "notes"),
    [
        (TOWNS, "\nNote:,rents exclude heating,"),
        (TOWNS, ",,\n,Rents of 2024 without heating,\n,,\nMay,,"),
        (TOWNS, "\nUpdated:,2024,"),
        (TOWNS, "\nAfter Smith, 2024, page 3, table 2"),
        (TOWNS, "\nNotes\na,Estimated\nb,Of 2023 and 2024"),
        (TOWNS, "\n,,,,Printed on 1 May 2024"),
        (TOWNS, "Source: city office,2024,3,4"),
        (TOWNS, "Source,the city's office"),
        (TOWNS, "* without heating\n** with a garage"),
        (TOWNS, "\n注\uff1a不含暖气"),
        (TOWNS.replace(",", ";"), "\nQuelle: Amt; Stand 2024"),
        (TOWNS.replace("\n", "\n\n"), "\nAll rents in euros"),
        (NUMBERED, "\n1,Without heating,\n2,,With a garage"),
        ("town,rent\nA,950\nB,1200\n", "\na,Without heating"),
        ("rent\n950\n1200\n", "\nAll rents in euros"),
        (TOWNS + "D,800,40\n" * 700, "\nRents are net, monthly, rounded, and in euros"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_notes_change_nothing_but_a_warning(rank, table, notes):
    rows, err = rank(table + notes)
    assert (rows, "") == rank(table)
    assert "taken for notes under the table" in err


@pytest.mark.parametrize(
    "text",
    [
        TOWNS + "\nD,800,40",
        TOWNS + "\nD,,",
        TOWNS + "\nA town typed later, 800, 40",
        TOWNS + "\nA town with a long name,,40",
        TOWNS + "\nA town with a long name,NA,",
        TOWNS + "\nOther towns follow here,,\nD,800,40",
        TOWNS + "A town with a long name,,",
        TOWNS + "* A town with a mark,800,40",
        TOWNS + "Source,800,40",
        TOWNS + "\nTotal:,2850,",
        TOWNS + "\nD:,800,40",
        TOWNS.replace("\n", "\r\r\n") + "A town with a long name,,",
        NUMBERED + "\n4,A town with a long name,",
        "town,rent,river\nA,1,yes\nB,2,no\n\nA town with a long name,,yes",
        "rent\n950\n\n1200",
    ],
    ids=lambda text: ascii(text[-25:]),
)
def test_rows_of_data_stay(rank, text):
    rows, err = rank(text)
    assert (len(rows), "notes" in err) == (len(list(filter(None, text.splitlines()))) - 1, False)


@pytest.mark.parametrize("row", ["D,ask,40", "D,ask,ask", "A town with a long name,800 dollars,"])
def test_a_bad_row_after_an_empty_one_is_still_an_error(rank, row):
    rows, err = rank(f"{TOWNS}\n{row}")
    assert (rows, "column 'rent', row 6" in err) == ([], True)


@pytest.mark.parametrize(
    ("mark", "notes", "is_mark"),
    [
        ("m", [f"{letter}. Refers to 2019." for letter in string.ascii_lowercase[:13]], True),
        ("b", ["(a) Of 2019", "(b) Of 2020"], True),
        ("p", ["p,Provisional figure"], True),
        ("m", ["m In millions"], False),
        ("k", ["a. Refers to 2019.", "k = thousands"], False),
    ],
)
def test_the_notes_tell_a_mark_from_a_unit(rank, mark, notes, is_mark):
    rows, err = rank("\n".join([TOWNS.replace("950", f"950 {mark}"), *notes]))
    assert [row["rent"] for row in rows] == (["700", f"950 {mark}", "1200"] if is_mark else [])
    assert ("is a multiplier" in err) != is_mark
