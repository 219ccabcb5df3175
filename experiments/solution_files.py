"""`kpareto solutions`: a study's solutions as CSV or as a workbook, with a column for each gene."""

import csv
import io
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .common.errors import UserError
from .common.escape import csv_text
from .common.files import write_atomically
from .problems.headers import RUN_COLUMNS
from .problems.objects import text_of
from .results.records import CaseKey
from .results.store import open_store
from .solutions import Filter, Front, final_fronts, free_name, objective_columns

_EXACT_IN_A_SHEET = 10**15


def write_solutions(folder: Path, wanted: Filter, pooled: bool, out: Path | None) -> None:
    suffix = out.suffix.lower() if out else ""
    if out and (out.is_dir() or suffix in (".xls", ".xlsm", ".xlsb", ".ods")):
        raise UserError(f"cannot write {out}; name a .csv or an .xlsx file")
    fronts, notes = final_fronts(open_store(folder), wanted, pooled)
    for note in notes:
        print(f"warning: {note}", file=sys.stderr)
    table = _Table(fronts)
    data = _as_workbook(table) if suffix == ".xlsx" else _as_csv(table)
    if out is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
        return
    if out.exists() and not out.is_file():  # a pipe or a device must not be replaced
        out.write_bytes(data)
    else:
        write_atomically(out, data)
        print(f"wrote {table.height:,} solution{'s' * (table.height != 1)} to {out}")


class _Table:
    """The columns of all cases together. A row is empty in those that its case does not have."""

    def __init__(self, fronts: list[Front]) -> None:
        self.objectives = objective_columns(fronts)
        self.fronts = [front for front in fronts if len(front.objectives)]
        self.height = sum(len(front.objectives) for front in fronts)
        cases: dict[CaseKey, list[Front]] = defaultdict(list)
        for front in self.fronts:
            cases[front.case.key].append(front)
        self.genes = {case: _gene_names(each) for case, each in cases.items()}
        self.header = [*RUN_COLUMNS, *self.objectives.values()]
        self.gene_places: dict[str, int] = {}
        for names in self.genes.values():
            for name in names or ["genome"]:
                if name not in self.gene_places:
                    self.gene_places[name] = len(self.header)
                    self.header.append(free_name(name, self.header))

    def rows(self) -> Iterator[list[Any]]:
        for front in self.fronts:
            names = self.genes[front.case.key]
            places = [self.header.index(self.objectives[name]) for name in front.case.names]
            places += [self.gene_places[name] for name in names or ["genome"]]
            for values, genes in zip(front.objectives.tolist(), _genes(front, names), strict=True):
                row = [*front.run_cells, *[None] * (len(self.header) - len(RUN_COLUMNS))]
                for place, cell in zip(places, values + genes, strict=True):
                    row[place] = cell
                yield row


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


def _as_csv(table: _Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(csv_text, table.header))
    for row in table.rows():
        writer.writerow([csv_text(cell) if isinstance(cell, str) else cell for cell in row])
    return text.getvalue().encode()


def _as_workbook(table: _Table) -> bytes:
    from .rank.readers.workbook import write_workbook

    def rows() -> Iterator[list[Any]]:
        yield table.header
        for row in table.rows():
            yield [_for_a_sheet(cell) for cell in row]

    try:
        return write_workbook(rows(), table.height + 1, len(table.header), "solutions")
    except ValueError as error:
        raise UserError(str(error).replace("--top", "--pooled")) from error


def _for_a_sheet(cell: Any) -> Any:
    """A sheet has no infinity, and would round a long integer. Those become text."""
    if isinstance(cell, float) and not math.isfinite(cell):
        return str(cell)
    return str(cell) if isinstance(cell, int) and abs(cell) >= _EXACT_IN_A_SHEET else cell
