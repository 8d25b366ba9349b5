import numpy as np
import pytest

from support.farms import farm
from wfdesigner import evaluate
from wfdesigner.edits import hand_layout
from wfdesigner.edits.arranging import delete_items, move_items
from wfdesigner.edits.chains import Chain, set_vertices
from wfdesigner.edits.items import Item
from wfdesigner.model import InputError, Link, Result, Road

T1, T2 = ("T1", "S1", False), ("T2", "S1", False)
ALONE = ((1000, 0), (0, 0))
APART, BESIDE = ((1000, 500), (0, 0)), ((1000, 500), (900, 0), (0, 0))


def laid(*routes, cable="thin", **fields):
    """The thin cable carries two turbines alone, but less than one in a shared trench."""
    project = farm([route[0] for route in routes], **fields)
    project = project.changed(rules=project.rules.changed(shared_trenches=True, trench_derating=(1, 0.3)))
    links = [Link(from_id=f"T{n}", to_id="S1", cable=cable, route=route) for n, route in enumerate(routes, 1)]
    return project.changed(result=Result(status="feasible", links=links, inputs_digest=project.inputs_digest))


def cables(project):
    return [link.cable for link in project.links]


def road(*line, name="A"):
    return Road(name=name, line=line, trench_cost_per_m=1)


def test_a_trench_that_gains_or_loses_a_circuit_is_sized_again():
    shared = set_vertices(laid(ALONE, APART), Chain(Item("link", T2)), [(900, 0)])
    assert cables(shared) == ["thick", "thick"]
    assert evaluate(shared).is_valid
    assert cables(set_vertices(shared, Chain(Item("link", T2)), [])) == ["thin", "thin"]
    assert cables(hand_layout.delete_links(shared, [T2])) == ["thin"]
    assert cables(delete_items(shared, [Item("node", "T2")])) == ["thin"]
    assert cables(hand_layout.size_cables(laid(ALONE, BESIDE), [T1])) == ["thick", "thin"]


def test_a_cable_chosen_by_hand_or_locked_is_kept():
    project = laid(ALONE, BESIDE, cable="thick")
    assert cables(hand_layout.set_cable(project, [T1], "thin")) == ["thin", "thick"]
    locked = project.changed(rules=project.rules.changed(locked_links=project.links[:1]))
    assert cables(set_vertices(locked, Chain(Item("link", T2)), [])) == ["thick", "thin"]


def test_a_node_that_takes_its_cable_out_of_a_trench_relieves_both():
    moved = move_items(laid(ALONE, BESIDE, cable="thick"), [Item("node", "T1")], lambda xy: np.add(xy, (0, -300)))
    assert cables(moved) == ["thin", "thin"]
    assert not moved.result_is_current


def test_connecting_follows_the_road_and_sizes_its_neighbour():
    project = laid(ALONE, APART, roads=[road((0, 0), (1000, 0), (1000, 500))])
    project = project.changed(rules=project.rules.changed(off_road_m=10))
    connected = hand_layout.connect(project, "T2", "S1")
    assert evaluate(connected).links[1].route_m == pytest.approx(1500, abs=20)
    assert cables(connected) == ["thick", "thick"]


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("line", "bends"),
    [
        ([(100, 0), (500, 200), (900, 0)], [(700, 100), (500, 200), (100, 0)]),
        ([(100, 0), (300, -80), (500, 0), (900, 0)], [(700, 0), (500, 0), (300, -80), (100, 0)]),
        ([(100, 50), (500, 50), (900, 50)], [(700, 50), (100, 50)]),
        ([(100, 0), (900, 0)], [(700, 0), (100, 0)]),
        ([(100, 0), (500, 0)], [(700, 0), (100, 0)]),
    ],
)
def test_a_cable_follows_the_road_that_it_lies_on(line, bends, backwards):
    step = -1 if backwards else 1
    project = laid(((700, 400), (700, 0), (100, 0), (0, 0)), roads=[road(*[(100, 0), (500, 0), (900, 0)][::step])])
    route = set_vertices(project, Chain(Item("road", 0)), line[::step]).links[0].route
    assert list(route[1:-1]) == [pytest.approx(bend) for bend in bends]


def test_a_cable_stays_on_the_next_road_and_one_that_only_crosses_stays_put():
    roads = [road((0, 0), (500, 0)), road((500, 0), (1000, 0), name="B")]
    project = laid(ALONE, ((700, -300), (700, 300), (0, 0)), roads=roads)
    moved = move_items(project, [Item("road", 1)], lambda xy: np.add(xy, (0, 40)))
    assert moved.links[0].route == ((1000, 0), (1000, 40), (500, 40), (500, 0), (0, 0))
    assert moved.links[1] == project.links[1]


def test_a_road_keeps_two_points():
    with pytest.raises(InputError, match="two different points"):
        set_vertices(laid(ALONE, roads=[road((0, 0), (5, 0))]), Chain(Item("road", 0)), [(0, 0)])
