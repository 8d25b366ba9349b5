"""Whatever is edited, in whatever order, nothing refers to what is gone and undo restores everything."""

import random

import pytest

from support.farms import THICK, THIN
from support.window_user import cabled_farm
from wfdesigner.edits import arranging, cables, chains, hand_layout, link_rules, nodes
from wfdesigner.edits.items import Item, all_items, link_key
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.project_file import load_project, save_project
from wfdesigner.model import Junction, Substation, Turbine


def random_edit(project, chance):
    def point():
        return round(chance.uniform(-3000, 3000), 2), round(chance.uniform(-3000, 3000), 2)

    def some(things, most=2):
        return chance.sample(sorted(things, key=repr), min(chance.randint(1, most), len(things)))

    ids, offset, fresh = [node.id for node in project.nodes], point(), f"N{chance.getrandbits(24)}"
    keys, chosen = some([link_key(link) for link in project.links]), some(all_items(project), 4)
    one, other = chance.sample(ids, 2) if len(ids) > 1 else ("", "")
    node, cable = next((n for n in project.nodes if n.id == one), None), chance.choice(project.cables)
    editable = [chain for item in chosen for chain in chains.chains_of(project, item)]
    kind = chance.choice([Turbine, Turbine, Substation, Junction])
    edits = [
        lambda: nodes.add_nodes(project, nodes.new_nodes(project, kind, [point()])),
        lambda: arranging.move_items(project, chosen, lambda xy: xy + offset),
        lambda: arranging.delete_items(project, chosen[:1]),
        lambda: arranging.paste_items(project, arranging.copy_items(project, chosen), lambda xy: xy + offset),
        lambda: chains.add_zone(project, [offset, (offset[0] + 90, offset[1]), (offset[0], offset[1] + 90)]),
        lambda: hand_layout.set_cable(project, keys, cable.name),
        lambda: hand_layout.reroute(project, keys),
        lambda: cables.replace_cables(project, {cable.name: cable.changed(name=fresh)}),
        lambda: cables.set_catalogue(project, [*project.cables[1:], THICK.changed(name=fresh)]),
        lambda: link_rules.add_link_limit(project, link_rules.new_link_limit(project, some(ids, 4), 2)),
    ]
    if editable:
        edits += [lambda: chains.set_vertices(project, editable[0], [*chains.vertices(project, editable[0]), point()])]
    if node:
        edits += [
            *[lambda: hand_layout.connect(project, one, other)] * 4,
            lambda: nodes.replace_nodes(project, {one: node.changed(id=fresh)}),
            lambda: link_rules.set_link_rule(project, [(one, other)], chance.choice(["forced", "banned", None])),
            lambda: link_rules.lock_feeders(project, [one]),
            lambda: link_rules.unlock_feeders(project, [one]),
        ]
    return chance.choice(edits)()


def assert_consistent(project):
    places, rules = {node.id: (node.x, node.y) for node in project.nodes}, project.rules
    for link in (*project.links, *rules.locked_links):
        assert link.cable in {cable.name for cable in project.cables}
        ends = places[link.from_id], places[link.to_id]
        assert not link.route or (link.route[0], link.route[-1]) == ends
    assert set(rules.locked_links) <= set(project.links)
    named = [*rules.forced_links, *rules.banned_links, *(group.turbines for group in rules.link_limits)]
    assert {name for names in named for name in names} <= places.keys()


@pytest.mark.parametrize("seed", range(3))
def test_a_random_run_of_edits_is_undone_exactly_and_survives_saving(user, tmp_path, seed):
    user.open(cabled_farm())
    chance, states = random.Random(seed), [user.project]
    for _ in range(70):
        user.document.selection.select(chance.sample(sorted(all_items(user.project), key=repr), 1))
        user.document.edit("Edit", lambda project: random_edit(project, chance))
        user.canvas.viewport().repaint()
        assert_consistent(user.project)
        if user.project is not states[-1]:
            states.append(user.project)
    assert len(states) > 35
    save_project(user.project, tmp_path / "farm.wfd")
    assert load_project(tmp_path / "farm.wfd") == user.project
    for state in reversed(states[:-1]):
        user.press("Ctrl+Z")
        assert user.project == state
    assert user.project == cabled_farm()
    assert not user.document.is_modified


def test_new_names_keep_a_layout_current_and_its_cost_the_same():
    project = cabled_farm()
    t1, t2 = project.turbines[:2]
    swapped = nodes.replace_nodes(project, {"T1": t1.changed(id="T2"), "T2": t2.changed(id="T1")})
    renamed = cables.replace_cables(swapped, {"thick": THICK.changed(name="240")})
    assert renamed.result_is_current
    assert evaluate(renamed).total_cost == evaluate(project).total_cost


def test_a_layout_that_lost_its_cable_is_never_optimal_again():
    project = cabled_farm()
    restored = cables.set_catalogue(cables.set_catalogue(project, [THIN]), [THIN, THICK])
    assert restored.inputs_digest == project.inputs_digest
    assert not restored.result_is_current


def test_deleting_a_turbine_unlocks_only_its_own_feeder():
    project = link_rules.lock_feeders(cabled_farm(), ["S1"])
    project = arranging.delete_items(project, [Item("node", "T1")])
    assert {link.label for link in project.rules.locked_links} == {"T4–T3", "T3–S1"}
