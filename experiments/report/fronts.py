"""Pictures of one seed's final fronts, with a panel for each algorithm."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from deap_kpareto.plot import plot_front

from ..analysis.study import Analysis, Case, Sample
from ..common import style
from ..common.escape import file_name
from .front_views import View, on_one_scale, views
from .tables import counted

_MAX_LINES = 250


def draw_all(analysis: Analysis) -> Iterator[tuple[Case, str, Figure]]:
    """Each case, the path of its picture without a suffix, and the picture."""
    for index, case in enumerate(analysis.cases.values(), start=1):
        if case.sample:
            stem = f"fronts/{index:02}-{file_name(case.problem)}-{case.objectives}"
            yield case, stem, draw(case, case.sample, analysis.labels)


def draw(case: Case, sample: Sample, labels: list[str]) -> Figure:
    m, looks, names = case.objectives, style.looks(labels), style.names(labels)
    is_scatter = m in (2, 3)
    reference = sample.reference if is_scatter and len(sample.reference) else None
    shown = style.names(case.objective_names or [], 24)
    if m == 3:  # the axes' labels take much of a panel
        figure, panels = style.panels(len(sample.fronts), 4.6, 4.6, projection="3d")
    else:
        slanted = 0 if is_scatter else max(map(len, shown.values()), default=0)
        figure, panels = style.panels(len(sample.fronts), 2.8 + 0.07 * slanted)
    by_label = views(sample)
    if not is_scatter and not case.objective_names:
        by_label = on_one_scale(by_label)
    for axes, (label, view) in zip(panels, by_label.items(), strict=True):
        axes.set_title(style.wrapped(names[label]) + _remark(view))
        step = 1 if is_scatter else 1 + len(view.points) // (_MAX_LINES + 1)
        plot_front(
            view.points[::step],
            names=[shown[x] for x in case.objective_names] if case.objective_names else None,
            maximize=sample.maximize,
            reference=reference,
            limits=(view.low, view.high),
            ax=axes,
            **looks[label],
        )
    heading = f"{style.heading(case.title, 200)}, seed {sample.seed}."
    if reference is not None:
        heading += " Grey points are the reference front."
    figure.suptitle(style.wrapped(heading, int(10 * figure.get_figwidth())))
    return figure


def _remark(view: View) -> str:
    """A second line for the title, or nothing."""
    if not len(view.points) and not view.hidden:
        return "\n(no feasible solution)"
    remarks = ["wider axes"] if view.wider else []
    if view.hidden:
        remarks.append(f"{counted(view.hidden, 'point')} beyond the axes")
    return f"\n({'; '.join(remarks)})" if remarks else ""
