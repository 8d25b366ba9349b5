import random

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from support.window_user import LEFT, MIDDLE, NONE, SHIFT, cabled_farm
from wfdesigner.model import Line, Road, Zone
from wfdesigner_app.canvas.layers import Layer

KEYS = [*"VVVVF", "Esc", "Return", "Backspace", "Delete", "Left", "Up", "Shift+F", "F9"]
KEYS += [f"Ctrl+{letter}" for letter in "ZYACL"]


def test_no_order_of_clicks_and_keys_raises_an_error(user):
    """Keys also come in the middle of drags. pytest-qt fails the test on an error in any handler."""
    zone = Zone(name="Wreck", polygon=((2000, 1000), (3000, 1000), (3000, 2000)), buffer_m=50)
    road = Road(name="Track", line=((0, 0), (1500, 0), (2500, 600)), trench_cost_per_m=0)
    ground = {"zones": [zone], "roads": [road], "lines": [Line(name="Pipe", line=((-500, 600), (1500, 700)))]}
    user.open(original := cabled_farm(**ground, rules={"clearance_m": 60}))
    user.canvas.set_layer_visible(Layer.CLEARANCE, True)
    chance, canvas, view, held = random.Random(1), user.canvas, user.canvas.viewport(), None
    for _ in range(300):
        scene, roll = canvas.site, chance.random()
        targets = [*scene.extent(), *scene.paths.xy, *scene.segments()[0].mean(axis=1)]
        at = QPoint(chance.randrange(1, view.width()), chance.randrange(1, view.height()))
        if targets and chance.random() < 0.7:
            near = canvas.camera.point(chance.choice(targets)).toPoint()
            at = near if view.rect().contains(near) else at
        QTest.mouseMove(view, at)
        if roll < 0.07:
            user.window.toolbox.choose(chance.choice(sorted(user.window.toolbox.tools)))
        elif roll < 0.3:
            user.press(chance.choice(KEYS))
        elif held:
            QTest.mouseRelease(view, held, NONE, at)
            held = None
        elif roll < 0.7:
            QTest.mouseClick(view, LEFT, chance.choice([NONE, NONE, SHIFT]), at)
        else:
            QTest.mousePress(view, held := chance.choice([LEFT] * 8 + [MIDDLE]), NONE, at)
        view.repaint()
    if held:
        QTest.mouseRelease(view, held, NONE, at)
    user.settle()
    assert user.document.undo_stack.count() > 5
    user.document.undo_stack.setIndex(0)
    assert user.project == original
