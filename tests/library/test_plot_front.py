"""`plot_front`: what reaches the axes, read back from the artists."""

import io
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("matplotlib")

from matplotlib.figure import Figure

from deap_kpareto import ConstrainedFitness
from deap_kpareto.plot import plot_front
from literal import population

pytestmark = pytest.mark.filterwarnings("error", "ignore:.* taken for penalties")


def axes(m=2):
    return Figure().add_subplot(projection="3d" if m == 3 else None)


def simplex(n, m):
    return np.random.default_rng(0).dirichlet([1] * m, n)


def points_of(ax):
    return [line.get_xydata().tolist() for line in ax.lines]


def read_off(ax, layer=0):
    """The values that a reader gets from the lines and the numbers at the axes' ends."""
    heights = np.array(ax.collections[layer].get_segments())[:, :, 1]
    written = {text.xy: text.get_text() for text in ax.texts if text.xycoords == "data"}
    ends = [[float(written[x, y]) for x in range(heights.shape[1])] for y in (0, 1)]
    return ends[0] + heights * np.subtract(ends[1], ends[0])


def test_individuals_are_drawn_in_real_units_with_their_direction():
    individuals = population([(1, 20), (3, 50)], weights=(-0.5, 4))
    ax = plot_front(individuals, names=["cost", "yield"], highlight=individuals[1], ax=axes())
    assert points_of(ax) == [[[1, 20], [3, 50]], [[3, 50]]]
    assert ax.get_xlabel() == "cost (lower is better)"
    assert ax.get_ylabel() == "yield (higher is better)"


@pytest.mark.parametrize("maximize", [False, True, [True, False, False, True]])
def test_parallel_axes_can_be_read_in_real_units(maximize):
    values = simplex(30, 4) * [1e7, 1e-3, -40, 1e-9] + [0, 1e5, 7, 0]
    ax = plot_front(values, maximize=maximize, highlight=[4, 2], ax=axes())
    assert (np.abs(read_off(ax) - values) < 1e-6 * np.ptp(values, axis=0)).all()
    assert read_off(ax, 1).tolist() == read_off(ax)[[4, 2]].tolist()


def test_with_mixed_directions_up_is_better_on_every_axis():
    best, worst = [9, 1, 1, 9], [2, 5, 5, 2]
    ax = plot_front([best, worst], maximize=[True, False, False, True], ax=axes())
    upper, lower = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert (upper > lower).all() and ax.get_ylabel() == "Up is better"


def test_with_mixed_directions_the_best_corner_in_space_is_the_far_one():
    ax = plot_front(simplex(5, 3), maximize=[False, True, False], ax=axes(3))
    assert [a < b for a, b in (ax.get_xlim(), ax.get_ylim(), ax.get_zlim())] == [True, False, True]


def test_penalties_warn_and_can_be_drawn():
    values = np.vstack([simplex(20, 2), [-1, -1e6]])
    options = {"names": ["cost", "gain"], "maximize": [False, True]}
    with pytest.warns(UserWarning, match="1 of 21 .* left out of the front: in gain, ") as seen:
        assert len(points_of(plot_front(values, ax=axes(), **options))[0]) == 20
        assert len(points_of(plot_front(values, ax=axes(), penalties="none", **options))[0]) == 21
    assert [each.filename for each in seen] == [__file__]


@pytest.mark.parametrize("bad", [1e3, 1e9, 1e308, np.inf, -np.inf, np.nan])
def test_penalties_are_counted_and_leave_the_axes_alone(bad):
    values = simplex(20, 2)
    spoilt = plot_front(np.vstack([values, [-1, bad], [bad, bad]]), highlight=20, ax=axes())
    assert spoilt.axis() == plot_front(values, ax=axes()).axis()
    assert spoilt.texts[0].get_text().startswith("2 not shown")


def test_infeasible_individuals_are_left_out():
    individuals = population([(1, 2), (0, 0), (2, 1), (5, 5)], kind=ConstrainedFitness)
    del individuals[3].fitness.values
    individuals[1].fitness.constraint_violation = individuals[3].fitness.constraint_violation = [1]
    assert points_of(plot_front(iter(individuals), ax=axes())) == [[[1, 2], [2, 1]]]


def test_limits_decide_what_is_drawn_and_fix_the_scales():
    limits = [0, 0], [2, 1e9]
    ax = plot_front([[1, 1], [0.5, 1e9], [3, 0]], limits=limits, ax=axes())
    assert points_of(ax) == [[[1, 1], [0.5, 1e9]]]
    assert ax.axis() == plot_front([], limits=limits, ax=axes()).axis()


def test_a_shared_scale_is_written_once_and_crowded_default_names_are_thinned():
    ax = plot_front(np.full((1, 50), 300.0), limits=([0] * 50, [1000] * 50))
    scale = [float(label.get_text()) for label in ax.get_yticklabels()]
    heights = ax.collections[0].get_segments()[0][:, 1]
    assert np.interp(heights, ax.get_yticks(), scale) == pytest.approx(300)
    assert not ax.texts
    names = [label.get_text() for label in ax.get_xticklabels()]
    assert names == [f"f{x + 1}" for x in ax.get_xticks()]
    assert 5 < len(names) < 50


def test_several_fronts_keep_their_looks_and_their_labels_stay_text():
    labels = ["_mine", r"$\nonsense$"]
    fronts = dict(zip(labels, [[[1, 2]], [[2, 1]]], strict=True))
    looks = {"color": {"_mine": "red"}, "marker": "x"}
    ax = plot_front(fronts, names=labels, reference=[[0, 0]], ax=axes(), **looks)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels
    assert points_of(ax) == [[[0, 0]], [[1, 2]], [[2, 1]]]
    assert (ax.lines[1].get_color(), ax.lines[2].get_marker()) == ("red", "x")
    ax.figure.savefig(io.BytesIO(), format="svg")
    parallel = plot_front(simplex(3, 4), names=labels * 2, ax=axes())
    parallel.figure.savefig(io.BytesIO(), format="svg")


def test_a_data_frame_names_the_objectives():
    frame = pytest.importorskip("pandas").DataFrame({"cost": [1, 2], "risk": [4, 3]})
    ax = plot_front(frame, highlight=frame.iloc[[1]], ax=axes())
    assert ax.get_ylabel() == "risk (lower is better)" and points_of(ax)[1] == [[2, 3]]


@pytest.mark.parametrize("m", [1, 2, 3, 25])
@pytest.mark.parametrize(("n", "size"), [(0, 1), (1, 5e-324), (5, 1e300)])
def test_odd_sizes_can_be_drawn(m, n, size):
    ax = plot_front(simplex(n, m) * size, ax=axes(m))
    ax.figure.draw_without_rendering()
    drawn = ax.lines[0].get_xdata() if m in (2, 3) else ax.collections[0].get_segments()
    assert len(drawn) == n


@pytest.mark.parametrize(
    ("front", "options", "message"),
    [
        ([], {}, "the front is empty"),
        ([[1, 2]], {"names": ["a"]}, "names has 1 entries for 2"),
        ([[1, 2]], {"highlight": [1]}, "row numbers below 1"),
        ([[1, 2]], {"highlight": [[1, 2, 3]]}, "number of objectives"),
        ([[1, 2]], {"limits": ([0, 3], [1, 2])}, "low <= high"),
        ([[1, 2, 3]], {}, "with projection='3d'"),
        ({"a": [[1, 2]], "b": [[2, 1]]}, {"highlight": 0}, "not rows"),
        ({"a": [[1, 2]]}, {"color": {"A": "red"}}, "but the fronts are"),
        (population([(1, 2)]), {"maximize": True}, "weights disagree"),
    ],
)
def test_bad_input_is_named(front, options, message):
    with pytest.raises(ValueError, match=message):
        plot_front(front, ax=axes(), **options)


def test_parallel_coordinates_are_not_drawn_over_others_with_other_scales():
    with pytest.raises(ValueError, match="in one call"):
        plot_front(simplex(3, 4), ax=plot_front(simplex(5, 4), ax=axes()))


def test_without_matplotlib_the_import_names_the_extra():
    program = "import sys; sys.modules['matplotlib'] = None; import deap_kpareto.plot"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].endswith('pip install "deap-kpareto[plot]"')
