import threading
from collections import Counter
from itertools import product

import numpy as np
import psutil
import pytest

from support.farms import THICK, THIN, farm, links
from support.study_farms import scattered, with_settings
from wfdesigner.edits.cabling import with_best_cables
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.ground.site import Site
from wfdesigner.io.bundled import load_example
from wfdesigner.model import SolveOptions
from wfdesigner.solver.methods.fields import field_project, fields_of, nearest_assignment
from wfdesigner.solver.methods.genetic import Breeder
from wfdesigner.solver.running.coordinator import solve

# T3 is nearer to S2, but cheaper to hang on T2.
TWO_FIELDS = ([(500, 0), (1000, 0), (1600, 0), (3400, 300)], [(0, 0), (3000, 0)])


def run(project, method, **options):
    return solve(project, SolveOptions(method=method, gap=1e-9, threads=2, **options))


def every_tree(project):
    """The evaluation of every valid layout, by brute force."""
    site, ids = Site(project), [node.id for node in project.nodes]
    for heads in product(ids, repeat=len(project.turbines)):
        text = " ".join(f"{tail}>{head}" for tail, head in zip(ids, heads, strict=False) if tail != head)
        if (found := evaluate(project, with_best_cables(site, links(text)))).is_valid:
            yield found


def test_two_stage_finds_the_shortest_tree_though_a_longer_one_is_cheaper():
    project = farm([(1000, 0), (1100, 500), (1500, -100), (1700, 600)], cables=(THIN, THICK.changed(price_per_m=60)))
    trees, result = list(every_tree(project)), run(project, "two-stage")
    shortest = min(trees, key=lambda tree: tree.route_m)
    assert evaluate(project, result).route_m == pytest.approx(shortest.route_m)
    assert result.total_cost == pytest.approx(shortest.total_cost)
    assert result.total_cost > 1.1 * min(tree.total_cost for tree in trees)
    assert (result.status, result.lower_bound, result.method, result.message) == ("feasible", None, "two-stage", "")


def test_two_stage_sizes_cables_for_a_voltage_limit():
    project = farm([(1000, 0), (2000, 0)], rules={"max_feeder_voltage_change_percent": 0.6})
    result = run(project, "two-stage")
    assert {link.from_id: link.cable for link in result.links} == {"T1": "thick", "T2": "thin"}
    assert result.message == ""


def test_nearest_substation_reproduces_pires_on_wf_s3():
    result = run(load_example("wf-s3"), "nearest", time_limit_s=600)
    assert result.total_cost == pytest.approx(2_839_945.3, abs=0.1)
    assert result.lower_bound is None


def test_nearest_substation_names_the_rule_that_it_cannot_see():
    result = run(farm(*TWO_FIELDS, rules={"max_substations": 1}), "nearest")
    assert "Breaks the rule on substations: The layout uses 2" in result.message


def test_nearest_substation_says_which_field_is_impossible():
    project = farm(*TWO_FIELDS)
    project = project.changed(substations=[project.substations[0], project.substations[1].changed(capacity_mw=2)])
    result = run(project, "nearest")
    assert result.status == "no_solution"
    assert "assigned to S2 have no layout" in result.message


@pytest.mark.parametrize("random_start", [False, True])
def test_genetic_algorithm_beats_nearest_and_reaches_the_optimum(random_start):
    project = with_settings(
        farm(*TWO_FIELDS), genetic={"population": 8, "generations": 20, "random_start": random_start}
    )
    assert nearest_assignment(Site(project)) == (0, 0, 1, 1)
    result = run(project, "genetic", time_limit_s=600)
    assert {link.from_id: link.to_id for link in result.links}["T3"] == "T2"
    assert result.total_cost == pytest.approx(10 * (500 + 1000 + 600 + 500))
    # There are 2 × 15 fields in all, so 160 chromosomes can only have been judged from the cache.
    assert "20 of 20 generations" in result.message
    assert int(result.message.split()[-2]) <= 30


def test_stop_keeps_the_layout_and_ends_the_workers():
    project, stop = scattered(3, 12, [(0, 0), (3300, 3300)]), threading.Event()
    before = {child.pid for child in psutil.Process().children()}
    options = SolveOptions(method="genetic", time_limit_s=600, threads=1)
    result = solve(project, options, lambda progress: progress.links and stop.set(), stop)
    assert len(result.links) == 12
    assert "0 of 500 generations" in result.message
    assert {child.pid for child in psutil.Process().children()} <= before


def test_a_field_keeps_its_own_rules_and_locked_feeders():
    rules = {"locked_links": links("T3>S1"), "banned_links": [("T1", "T2"), ("T1", "T4")], "feeder_count": 3}
    project = farm(*TWO_FIELDS, rules=rules)
    first, second = (field_project(project, field) for field in fields_of(nearest_assignment(Site(project))))
    assert [turbine.id for turbine in first.turbines] == ["T1", "T2", "T3"]
    assert (first.rules.locked_links, first.rules.banned_links) == (links("T3>S1"), (("T1", "T2"),))
    assert (second.rules.locked_links, second.rules.feeder_count) == ((), None)


def test_mutation_follows_equation_14():
    breeder = Breeder(np.array([[100, 200, 600, np.inf]]), np.random.default_rng(0))
    counts = Counter(breeder.mutated(0, 0) for _ in range(2000))
    assert set(counts) == {1, 2}
    assert counts[1] / 2000 == pytest.approx(0.75, abs=0.03)


def test_breeding_alone_finds_a_hidden_assignment():
    draw = np.random.default_rng(1)
    breeder, hidden = Breeder(np.ones((20, 3)), draw), draw.integers(3, size=20)
    population = breeder.at_random(60)
    for _ in range(60):
        population = breeder.next_generation(population, [(0, wrong) for wrong in (population != hidden).sum(axis=1)])
    assert (population[0] == hidden).all()


@pytest.mark.parametrize("method", ["nearest", "clusters", "clusters-radial"])
def test_a_layout_that_breaks_a_rule_is_no_solution(method):
    project = farm(*TWO_FIELDS, rules={"feeder_count": 4})
    result = run(project, method)
    assert (result.status, result.lower_bound, len(result.links)) == ("no_solution", None, 4)
    assert not evaluate(project, result).is_valid
