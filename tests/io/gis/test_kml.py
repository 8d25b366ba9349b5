import pytest

from support.imports import places, read, write
from wfdesigner.model import InputError

CORNERS = ((8.09, 55.09), (8.13, 55.09), (8.13, 55.11), (8.09, 55.11), (8.08, 55.1))


def point(longitude):
    return f"<Point><coordinates>{longitude},55.1,0</coordinates></Point>"


def model(longitude):
    place = f"<longitude>{longitude}</longitude><latitude>55.1</latitude><altitude>0</altitude>"
    return f"<Model><Location>{place}</Location><Link><href>tower.dae</href></Link></Model>"


def kml(folder, **shapes):
    look = "<LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>"
    marks = "".join(f"<Placemark><name>{name}</name>{look}{shape}</Placemark>" for name, shape in shapes.items())
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return write(folder / "a.kml", f"<kml {spaces}><Document>{marks}</Document></kml>")


def outline(text):
    ring = f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"
    return f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


def test_a_model_is_a_turbine_unless_something_else_marks_its_place(tmp_path):
    both = f"<MultiGeometry>{point(8.12)}{model(8.12)}</MultiGeometry>"
    imported = read(kml(tmp_path, Tower=model(8.1), T1=point(8.1), T2=model(8.11), Rotor=model(8.11005), T3=both))
    assert places(imported.project) == {"T1": (8.1, 55.1), "T2": (8.11, 55.1), "T3": (8.12, 55.1)}
    assert "2 3D models" in " ".join(imported.notes)


def test_what_has_no_place_is_told_of(tmp_path):
    path = kml(tmp_path, T1=point(8.1), Remark="", Walk="<gx:Track><gx:coord>8 55 0</gx:coord></gx:Track>")
    assert "not read: 1 empty placemark and 1 recorded track" in " ".join(read(path).notes)


@pytest.mark.parametrize("height", [(), (0,), (55,)])
@pytest.mark.parametrize(
    ("within", "between"), [(",", ","), (",", ", "), (", ", " "), (" ", " "), (",", ",\n"), (",", ";")]
)
def test_commas_and_spaces_stand_for_each_other(tmp_path, within, between, height):
    text = between.join(within.join(map(str, corner + height)) for corner in (*CORNERS, CORNERS[0]))
    assert read(kml(tmp_path, T1=point(8.1), Boundary=outline(text))).project.boundary == CORNERS


def test_decimal_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match='placemark "Boundary"'):
        read(kml(tmp_path, Boundary=outline("8,09,55,09 8,13,55,09 8,13,55,11 8,09,55,09")))
