import numpy as np
import pytest

from support.imports import at, laid_out_farm, near, places
from wfdesigner.evaluation.evaluator import evaluate
from wfdesigner.io.exports import export
from wfdesigner.io.reference import read_reference_paths
from wfdesigner.io.reproject import reproject
from wfdesigner.model import GridConnection, InputError


def test_everything_moves_and_lengths_change_by_the_grid_scale():
    project = laid_out_farm()
    x, y = at(0, 0)
    project = project.changed(
        grid=project.grid.changed(connection=GridConnection(x=x, y=y, price_per_m=1)),
        rules=project.rules.changed(locked_links=project.links[2:]),
    )
    moved = reproject(project, "4326")
    assert (moved.grid.connection.x, moved.grid.connection.y) == pytest.approx((3, 51.4511822))
    assert evaluate(moved).is_valid
    assert evaluate(moved).route_m == pytest.approx(evaluate(project).route_m / 0.9996, rel=1e-6)
    back = reproject(moved, project.crs)
    assert places(back) == near(places(project))
    assert np.allclose(back.zones[0].holes, project.zones[0].holes, rtol=0)


def test_local_metres_cannot_be_converted():
    with pytest.raises(InputError, match="Assign it a CRS"):
        reproject(laid_out_farm().changed(crs=None), "EPSG:4326")


@pytest.mark.parametrize("suffix", [".dxf", ".kml", ".gpkg"])
def test_a_reference_layer_lands_on_the_site(tmp_path, suffix):
    export(laid_out_farm(), path := tmp_path / f"a{suffix}")
    paths, _ = read_reference_paths(path, "EPSG:32631")
    assert np.allclose(
        [paths[0].min(axis=0), paths[0].max(axis=0)], [at(-200, -200), at(1500, 1000)], atol=1e-3, rtol=0
    )
    assert np.allclose(np.concatenate(read_reference_paths(path, "EPSG:4326")[0]), (3, 51.45), atol=0.03)
