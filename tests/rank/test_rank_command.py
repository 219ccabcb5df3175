import csv
import io
import sys

import pytest

QUERY = [
    "--min",
    "rent",
    "--max",
    "area",
    "--between",
    "rooms",
    "2",
    "3",
    "--equals",
    "river",
    "yes",
]
CLEAN = """name,rent,area,rooms,river
Café,1200,55.5,2,yes
Loft,950,40.25,1,no
Barn,12300,55.5,4,no
Mews,1200,50,3,yes
"""
EXPECTED = [("Café", "0"), ("Loft", "0"), ("Mews", "1"), ("Barn", "1")]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1200", "1.200").replace("12300", "12.300"),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("12300", '"12,300"'),
    "thousands spaces": GERMAN.replace("1200", "1\xa0200 €").replace("12300", "12\u202f300 €"),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Rent\nFlats, by rent,,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("Loft", "\n,,,,\nLoft") + "\n\n",
    "spare delimiters": CLEAN.replace("yes\n", "yes,,\n"),
    "case and spaces": CLEAN.replace("rent,area", " Rent ,AREA").replace("yes", " Yes"),
}


def parsed(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_files_as_they_are_saved(kpareto, write, content):
    status, out, _ = kpareto("rank", write("flats.csv", content), *QUERY)
    assert (status, [(row["name"], row["po"]) for row in parsed(out)]) == (0, EXPECTED)


def test_cells_stay_as_they_were_and_formulas_stay_text(kpareto, write, tmp_path):
    source = write("t.csv", '=id;x\n007;-1,50\n=1+1;2\n"a\rb";3\n@sum;\n')
    status, out, err = kpareto("rank", source, "--min", "x", "--out", tmp_path / "out.csv")
    rows = parsed((tmp_path / "out.csv").read_bytes().decode())
    assert [(row["'=id"], row["x"]) for row in rows] == [
        ("007", "-1,50"),
        ("'=1+1", "2"),
        ("a\rb", "3"),
        ("'@sum", ""),
    ]
    assert (status, out) == (0, "")
    assert "the first in row 5" in err


def test_prob_top_and_negations(kpareto, write):
    query = [
        "--not-equals",
        "rooms",
        "2.0",
        "--not-between",
        "rent",
        "1000",
        "2000",
        "--method",
        "prob",
        "--top",
        "2",
    ]
    rows = parsed(kpareto("rank", write("t.csv", CLEAN), *query)[1])
    assert [row["name"] for row in rows] == ["Loft", "Barn"]
    assert float(rows[0]["info_not_between_rent"]) == pytest.approx(0.693147)


@pytest.mark.parametrize("method", ["count", "prob"])
@pytest.mark.parametrize(("top", "more"), [(1, 1), (2, 0), (3, 1), (4, 0), (9, 0)])
def test_top_says_how_many_more_rows_tie(kpareto, write, method, top, more):
    source = write("t.csv", "po,price,area\nA,1,3\nB,2,4\nC,3,1\nD,4,2\n")
    query = "--min", "price", "--max", "area", "--method", method, "--top", top
    _, out, err = kpareto("rank", source, *query)
    assert len(parsed(out)) == min(top, 4)
    if more:
        assert "note: 1 more row(s) tie" in err
        assert f"--top {top + 1} keeps them all" in err
    else:
        assert not err


@pytest.mark.parametrize("method", ["count", "prob"])
def test_a_shortlist_and_a_compromise(kpareto, write, method):
    def chosen(*option):
        query = "--min", "price", "--max", "area", "--method", method
        _, out, err = kpareto("rank", source, *query, *option)
        return "".join(sorted(row["name"] for row in parsed(out))), err

    prices = zip("ABCDEFGHI", [1, 2, 3, 11, 12, 13, 21, 22, 23], strict=True)
    rows = "".join(f"{name},${price}000,{price}\n" for name, price in prices)
    source = write("t.csv", "name,price,area\nZ,$12001,12\n" + rows)
    assert chosen("--shortlist", 3) == ("BEH", "")
    assert chosen("--compromise") == ("E", "")
    assert chosen("--shortlist", 20) == (
        "ABCDEFGHI",
        "note: there are only 9 different best row(s)\n",
    )


def test_a_terminal_gets_a_table(kpareto, write, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = kpareto("rank", write("t.csv", CLEAN.replace("Loft", "\x1bLoft")), *QUERY)[
        1
    ].splitlines()
    assert lines[2].split() == ["Loft", "950", "40.25", "1", "no", "0"]


@pytest.mark.parametrize(("decimal", "first"), [("point", "1.200"), ("comma", "950")])
def test_an_ambiguous_file_needs_the_decimal_mark(kpareto, write, decimal, first):
    query = "rank", write("t.csv", "id;x\na;950\nb;1.200\n"), "--min", "x"
    assert "row 3: '1.200' is ambiguous" in kpareto(*query)[2]
    assert parsed(kpareto(*query, "--decimal", decimal)[1])[0]["x"] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("rent", "rnet"), "no column 'rent'; did you mean 'rnet'"),
        ("Title\n\n" + CLEAN.replace("950", "ask"), "column 'rent', row 5: 'ask' is not a number"),
        (CLEAN.replace("name", "Rent").replace("rent", "RENT"), "2 columns are called"),
        (CLEAN.replace("Loft", "Loft, top"), "row 3 has more cells"),
        (CLEAN + CLEAN.splitlines(True)[1] * 200 + "a,b,1,2,3,4\n", "row 206 has more cells"),
        (CLEAN.replace("Barn", '"Barn'), "a quote in row 4"),
        (GERMAN.replace("40,25", "40.25"), "row 3: '40.25' uses points and commas otherwise"),
        (CLEAN.splitlines()[0], "no rows"),
        ("", "no table"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_bad_files(kpareto, write, content, message):
    status, out, err = kpareto("rank", write("t.csv", content), *QUERY)
    assert (status, out) == (2, "")
    assert message in err


def test_other_code_pages_accents_and_totals(kpareto, write):
    source = write("t.csv", "имя,x\nЁж,1\n".encode("cp1251"))
    assert "Ёж" in kpareto("rank", source, "--min", "x", "--encoding", "cp1251")[1]
    assert "--encoding" in kpareto("rank", write("t.csv", b"x\x81,x\n1,2"), "--min", "x")[2]
    status, _, err = kpareto("rank", write("t.csv", "a,e\u0301\nb,1\nTotal,1"), "--min", "\xe9")
    assert (status, "row 3 looks like a total" in err) == (0, True)


def test_bad_arguments(kpareto, write):
    source = write("t.csv", CLEAN)
    assert "at least one criterion" in kpareto("rank", source)[2]
    assert "not a plain number" in kpareto("rank", source, "--between", "rent", "1,200", "9")[2]
    assert "the input" in kpareto("rank", source, *QUERY, "--out", source)[2]


@pytest.mark.parametrize(
    ("content", "query", "best"),
    [
        ("n;x\na;950\nb;1.200\nc;1.300", "--between x 1.000 1.250 --decimal comma", "b"),
        ("n;x\na;950,5\nb;1.200", "--equals x 1.200", "b"),
        ('n,x,y\na,1.250,"1,5"\nb,20,"1,5"', "--min x --min y", "b"),
        ("n,x\na,1700000000000000001\nb,1700000000000000000\nc,", "--min x", "b"),
        (
            "n,x\na,1700000000000000001\nb,1700000000000000000",
            "--equals x 1700000000000000000",
            "b",
        ),
        ("n,x\na,1234\nb,01234", "--equals x 01234", "b"),
        ("n,x\na,0\nb,-1", "--between x -inf -1e-2", "b"),
    ],
)
def test_numbers_mean_what_the_file_means(kpareto, write, content, query, best):
    rows = parsed(kpareto("rank", write("t.csv", content), *query.split())[1])
    assert [row["n"] for row in rows if row["po"] == "0"] == [best]


def test_a_list_in_another_column_is_no_proof_of_decimal_commas(kpareto, write):
    source = write("t.csv", 'sizes,x\n"1,2",1.250\n4,20')
    assert "ambiguous" in kpareto("rank", source, "--min", "x")[2]


def test_a_penalty_is_named_and_can_compete(kpareto, write):
    rows = "".join(f"{price},{20 - price}\n" for price in range(1, 10))
    query = (
        "rank",
        write("t.csv", f"price,mass\n{rows}999999,1\n"),
        "--min",
        "price",
        "--min",
        "mass",
    )
    _, out, err = kpareto(*query, "--shortlist", 2)
    assert "999999" not in out
    assert all(text in err for text in ("1 of 10", "column 'price'", "use --penalties none"))
    _, out, err = kpareto(*query, "--shortlist", 2, "--penalties", "none")
    assert "999999" in out and not err
