import pytest

from support.farms import THIN, farm, links
from wfdesigner import InputError, Zone, find_problems, solve

ROW = [(500 * n, 300) for n in range(1, 10)]


def zone(name, left, bottom, right, top, **fields):
    return Zone(name=name, polygon=[(left, bottom), (right, bottom), (right, top), (left, top)], **fields)


def limited(project, **fields):
    return project.changed(substations=[substation.changed(**fields) for substation in project.substations])


MOAT = zone("A", 1800, 100, 2200, 500, holes=[[(1900, 200), (2100, 200), (2100, 400), (1900, 400)]])


@pytest.mark.parametrize(
    ("project", "cause"),
    [
        (limited(farm(ROW), max_feeders=2), "9 turbines need at least 3 feeders of 4; S1 allows 2"),
        (limited(farm(ROW, rules={"topology": "ring"}), max_feeders=5), "3 rings of 4, so 6 feeders; S1 allows 5"),
        (limited(farm(ROW), capacity_mw=17), "The turbines give 18 MW; S1 can take 17 MW"),
        (farm(ROW, zones=[zone("Wreck", 900, 200, 1100, 400)]), "T2 lies inside zone Wreck"),
        (farm(ROW, zones=[zone("Wreck", 900, 320, 1100, 400, buffer_m=50)]), "T2 lies inside the buffer of zone Wreck"),
        (farm(ROW, zones=[MOAT]), "Zone A cuts T4 off from every substation"),
        (farm(ROW, boundary=[(0, 0), (4200, 0), (4200, 400), (0, 400)]), "T9 lies outside the boundary"),
        (farm(ROW, cables=[THIN.changed(ampacity_a=50)]), "No cable carries one turbine"),
        (farm(ROW, rules={"clearance_m": 550}), "cannot keep the clearance of 550 m"),
        (farm(ROW, rules={"feeder_count": 2}), "the feeder count is 2"),
        (farm(ROW, rules={"min_turbines_per_feeder": 4}), "cannot be split into feeders of at least 4"),
        (farm(ROW, rules={"turbine_count": 10}), "10 turbines are to be built on 9 sites"),
        (farm(ROW, rules={"max_feeder_voltage_change_percent": 0.1}), "Even alone on the best cable"),
        (farm(ROW, rules={"forced_links": [("T1", "T2"), ("T2", "T3"), ("T1", "T3")]}), "closes a loop"),
        (farm(ROW, rules={"forced_links": [("T1", "T2")], "banned_links": [("T2", "T1")]}), "is banned too"),
        (farm(ROW, rules={"locked_links": links("T1>S1 T2>T1 T3>T2", "thin")}), "A locked feeder breaks a rule"),
    ],
)
def test_a_simple_impossibility_is_named_before_solving(project, cause):
    result = solve(project)
    assert (result.status, result.links) == ("infeasible", ())
    assert cause in result.message


@pytest.mark.parametrize(
    ("project", "message"),
    [
        (farm([]), "no turbines"),
        (farm(ROW, []), "no substation"),
        (farm(ROW, cables=[]), "no cable"),
        (farm([(500, 0), (900, 0), (500, 0)]), "T1 and T3 stand at the same place"),
        (farm([(0, 0), (900, 0)]), "T1 and S1 stand at the same place"),
        (farm(ROW, zones=[Zone(name="Bow", polygon=[(0, 900), (90, 990), (90, 900), (0, 990)])]), "Zone Bow crosses"),
        (farm(ROW, boundary=[(0, 0), (1, 1), (2, 2)]), "The boundary has no area"),
        (farm(ROW, crs="EPSG:4326"), r"T1 is at \(500, 300\), which is not a longitude and latitude"),
        (farm([(3, 54), (3.01, 54), (54, 3)], [(3, 54.01)], crs="EPSG:4326"), "T3 lies too far"),
        (farm([(3, 54), (3.5, 54), (3, 54.5)], [(3.5, 54.5)]), "If its coordinates are degrees"),
        (farm(ROW, rules={"banned_links": [("T1", "T77")]}), "names T77"),
    ],
)
def test_bad_input_is_refused_with_its_cause(project, message):
    with pytest.raises(InputError, match=message):
        solve(project)


def test_an_unusable_candidate_is_only_a_warning():
    (problem,) = find_problems(farm(ROW, [(0, 0), (0, 900)], zones=[zone("Wreck", -50, 850, 50, 950)]))
    assert (problem.severity, problem.node_ids, problem.zone_names) == ("warning", ("S2",), ("Wreck",))


def test_web_mercator_gets_a_warning():
    (problem,) = find_problems(farm([(300_500, 7_170_000)], [(300_000, 7_170_000)], crs="EPSG:3857"))
    assert problem.severity == "warning"
    assert "differ from those on the ground by +70" in problem.message
