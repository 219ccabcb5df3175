"""`kpareto solutions`: a study's solutions as CSV or as a workbook, with a column for each gene."""

import csv
import io
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from .common.errors import UserError
from .common.escape import csv_text
from .common.files import write_output
from .problems.objects import text_of
from .problems.points import RUN_COLUMNS
from .results.records import CaseKey
from .results.store import open_store
from .solutions import Filter, Front, final_fronts, free_name, objective_columns

Rows: TypeAlias = Iterator[list[Any]]
_EXACT_IN_A_SHEET = 10**15


def write_solutions(folder: Path, wanted: Filter, pooled: bool, out: Path | None) -> None:
    suffix = out.suffix.lower() if out else ""
    if out and (out.is_dir() or suffix in (".xls", ".xlsm", ".xlsb", ".ods")):
        raise UserError(f"cannot write {out}; name a .csv or an .xlsx file")
    fronts, notes = final_fronts(open_store(folder), wanted, pooled)
    for note in notes:
        print(f"warning: {note}", file=sys.stderr)
    header, rows = _table(fronts)
    count = sum(len(front.objectives) for front in fronts)
    write_output(
        out, _as_workbook(header, rows, count) if suffix == ".xlsx" else _as_csv(header, rows)
    )
    if out and out.is_file():
        print(f"wrote {count:,} solution{'s' * (count != 1)} to {out}")


def _table(fronts: list[Front]) -> tuple[list[str], Rows]:
    """The columns of all cases together. A row is empty in those that its case does not have."""
    objectives = objective_columns(fronts)
    header = [*RUN_COLUMNS, *objectives.values()]
    cases: dict[CaseKey, list[Front]] = defaultdict(list)
    for front in fronts:
        if len(front.objectives):
            cases[front.case.key].append(front)
    names = {case: _gene_names(each) for case, each in cases.items()}
    columns = {}
    for name in dict.fromkeys(name for each in names.values() for name in each or ["genome"]):
        columns[name] = free_name(name, header)
        header.append(columns[name])

    def rows() -> Rows:
        for front in chain(*cases.values()):
            own = names[front.case.key]
            filled = [*RUN_COLUMNS, *(objectives[name] for name in front.case.names)]
            filled += [columns[name] for name in own or ["genome"]]
            for values, genes in zip(front.objectives.tolist(), _genes(front, own), strict=True):
                cells = dict(zip(filled, (*front.run_cells, *values, *genes), strict=True))
                yield [cells.get(column) for column in header]

    return header, rows()


def _gene_names(fronts: list[Front]) -> list[str]:
    """The columns that one case's genomes fill. There are none if they do not line up."""
    if not fronts[0].is_text:
        return _numbered(fronts[0].genomes.shape[1])
    genomes = [genome for front in fronts for genome in front.parsed]
    if all(isinstance(genome, dict) for genome in genomes):
        keys = dict.fromkeys(key for genome in genomes for key in genome)
        names = [str(key) for key in keys]
        return names if len(set(names)) == len(names) else []
    if all(isinstance(genome, list) for genome in genomes) and len(set(map(len, genomes))) == 1:
        return _numbered(len(genomes[0]))
    return []


def _numbered(count: int) -> list[str]:
    return [f"x{number}" for number in range(1, count + 1)]


def _genes(front: Front, names: list[str]) -> list[list[Any]]:
    """For each solution, its cells under `names`; or else its whole text, as one cell."""
    if not front.is_text:
        return (front.genomes + 0).tolist()  # booleans become 0 and 1
    if not names:
        return [[text] for text in front.genomes.tolist()]
    rows = []
    for genome in front.parsed:
        if isinstance(genome, dict):
            by_name = {str(key): value for key, value in genome.items()}
            rows.append([_cell(by_name.get(name)) for name in names])
        else:
            rows.append([_cell(gene) for gene in genome])
    return rows


def _cell(gene: Any) -> Any:
    if isinstance(gene, bool):
        return int(gene)
    return gene if gene is None or isinstance(gene, int | float | str) else text_of(gene)


def _as_csv(header: list[str], rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        [csv_text(x) if isinstance(x, str) else x for x in row] for row in chain([header], rows)
    )
    return text.getvalue().encode()


def _as_workbook(header: list[str], rows: Rows, count: int) -> bytes:
    from .rank.readers.workbook import write_workbook

    cells = ([_for_a_sheet(cell) for cell in row] for row in chain([header], rows))
    try:
        return write_workbook(cells, count + 1, len(header), "solutions")
    except ValueError as error:
        raise UserError(str(error).replace("--top", "--pooled")) from error


def _for_a_sheet(cell: Any) -> Any:
    """A sheet has no infinity, and would round a long integer. Those become text."""
    if isinstance(cell, float) and not math.isfinite(cell):
        return str(cell)
    return str(cell) if isinstance(cell, int) and abs(cell) >= _EXACT_IN_A_SHEET else cell
