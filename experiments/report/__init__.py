"""Tables, figures and the report, from the stored runs alone."""

from pathlib import Path

from ..analysis.statistics import seeds_warning
from ..analysis.study import Analysis
from ..common import style
from . import figures, fronts, latex, markdown, output
from .tables import csv_table


def write_all(analysis: Analysis, folder: Path) -> None:
    """Replace the report in `folder`. A warning about too few seeds joins `analysis.notes`."""
    output.replace_report(folder, {} if analysis.runs.empty else _files(analysis))


def _files(analysis: Analysis) -> dict[str, bytes]:
    """The content of each file of the report, by its path within the folder."""
    if caution := seeds_warning(analysis.tests):
        analysis.notes.append(caution)
    tables = {"runs": analysis.runs, "summary": analysis.summary, "tests": analysis.tests}
    if analysis.timing is not None:
        tables["timing"] = analysis.timing
    files = {f"{name}.csv": csv_table(table).encode() for name, table in tables.items()}
    files["table.tex"] = latex.tables(analysis).encode()

    captions = {}
    for name, (figure, caption) in figures.draw_all(analysis):
        files |= style.rendered(figure, name, dpi=130 if len(figure.axes) <= 4 else 100)
        captions[name] = caption
    pictures = {}
    for case, stem, figure in fronts.draw_all(analysis):
        files |= style.rendered(figure, stem, dpi=80, colours=64)
        pictures[case.key] = f"{stem}.png"
    files["report.md"] = markdown.report(analysis, captions, pictures).encode()
    return files
