import math

from wfdesigner import SolveOptions
from wfdesigner.solver.board import Board
from wfdesigner.solver.drafts import Layout
from wfdesigner.solver.exact.best_first import Closed, Part, best_first


class Toy(Board):
    """Each choice holds one layout. It notes what was solved, and each bound that was shown."""

    def __init__(self, **costs):
        super().__init__(SolveOptions(), 60)
        self.costs, self.solved, self.shown = costs, [], []

    def raise_bound(self, bound):
        if is_higher := super().raise_bound(bound):
            self.shown.append(bound)
        return is_higher

    def close(self, choice, report):
        self.solved.append(choice)
        report(cost := self.costs[choice])
        self.offer(Layout(cost, (), ()) if cost < math.inf else None)
        return Closed(cost, complete=True)


def test_parts_are_solved_by_rising_bound_until_none_can_be_better():
    toy = Toy(a=50, b=30, c=45)
    assert best_first(toy, [Part(40, "c"), Part(10, "a"), Part(20, "b")], toy.close)
    assert (toy.solved, toy.shown, toy.cost) == (["a", "b"], [10, 20, 30], 30)


def test_a_part_is_refined_only_in_its_turn_and_its_pieces_keep_its_bound():
    toy, pieces = Toy(a=25, b=28), {"ab": [Part(0, "a"), Part(26, "b")], "cd": [Part(40, "c"), Part(40, "d")]}
    assert best_first(toy, [Part(20, "ab"), Part(30, "cd")], toy.close, lambda choice: pieces.pop(choice, None))
    assert (toy.solved, list(pieces), toy.shown) == (["a"], ["cd"], [20, 25])


def test_a_part_that_is_given_up_holds_the_bound_down():
    toy = Toy()
    assert not best_first(toy, [Part(10, "a"), Part(20, "b")], lambda *_: Closed(15, complete=False))
    assert toy.bound == 15


def test_without_a_way_to_solve_a_part_the_search_ends_at_the_first_that_needs_it():
    toy = Toy()
    assert not best_first(toy, [Part(10, "a"), Part(20, "b")], None, {"a": [Part(30, "finer a")]}.get)
    assert toy.bound == 20


def test_no_layout_in_any_part_proves_that_there_is_none():
    toy = Toy(a=math.inf, b=math.inf)
    assert best_first(toy, [Part(10, "a"), Part(20, "b")], toy.close)
    assert toy.bound == math.inf
