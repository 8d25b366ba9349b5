import pytest
import shapely

from support.imports import at, geojson, read
from wfdesigner.evaluation.evaluator import evaluate

NODES = {"OSS": (0, 0), "T1": (900, 0), "T2": (1800, 0), "T3": (2700, 0), "T4": (1800, 900)}
STRING = {"T1–OSS", "T2–T1", "T3–T2"}


@pytest.fixture
def imported(tmp_path):
    def read_lines(*lines, kind="cable", **answers):
        features = [(shapely.Point(at(*place)).wkt, {"name": name}) for name, place in NODES.items()]
        for line in lines:
            corners = [at(*NODES.get(corner, corner)) for corner in line]
            features.append((shapely.LineString(corners).wkt, {"kind": kind}))
        return read(geojson(tmp_path / "a.json", *features, crs="EPSG:32631"), **answers)

    return read_lines


def labels(imported):
    return {link.label for link in imported.project.links}


@pytest.mark.parametrize(
    "lines",
    [
        [["OSS", "T1"], ["T1", (1800, 60)], [(1800, 60), "T3"]],
        [["OSS", "T1"], ["T1", (1700, 0)], [(1900, 0), "T3"]],
        [["OSS", (900, 4.5), (2700, 4.5)]],
        [[(285, 0), "T1", "T2", "T3"]],
        [[(0, 130), (900, 130), (1800, 130), (2700, 130)]],
    ],
)
@pytest.mark.parametrize("kind", ["cable", ""])
def test_lines_that_miss_their_nodes_still_join_them(imported, lines, kind):
    result = imported(*lines, kind=kind)
    assert labels(result) == STRING
    assert evaluate(result.project).route_m == pytest.approx(2700, abs=0.01)


def test_a_wide_miss_is_told_of_and_the_distance_can_be_set(imported):
    lines = ["OSS", "T1"], ["T1", (1800, 60)], [(1800, 60), "T3"]
    assert "miss them: T2 (60 m)" in " ".join(imported(*lines).notes)
    assert labels(imported(*lines, snap_m="40")) == {"T1–OSS", "T3–T1"}
    far = ["OSS", "T1", "T2", (2700, 400)]
    assert (labels(imported(far)), labels(imported(far, snap_m="450"))) == (STRING - {"T3–T2"}, STRING)


def test_a_cable_that_passes_a_turbine_with_a_cable_of_its_own_is_not_cut(imported):
    around = ["OSS", (900, -60)], [(900, -60), (1800, -60), "T3"]
    assert labels(imported(["OSS", "T1", "T2"], *around)) == {"T1–OSS", "T2–T1", "T3–OSS"}


def test_a_branch_is_joined_where_the_string_passes_it(imported):
    assert labels(imported(["OSS", "T1", (2700, 9)], ["T4", "T2"])) == STRING | {"T4–T2"}


def test_a_straight_cable_far_from_a_turbine_leaves_it_alone(imported):
    assert labels(imported(["OSS", "T1", (1000, 100), (2600, 100), "T3"])) == {"T1–OSS", "T3–T1"}


def test_roads_that_end_near_turbines_are_not_cables(imported):
    assert not labels(imported([(900, 90), (1800, 90)], [(1800, 90), (1300, 500)], [(1800, 90), (2700, 90)], kind=""))
