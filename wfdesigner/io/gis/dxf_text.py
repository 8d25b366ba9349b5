"""What is done to a DXF file's bytes before ezdxf reads them, which takes it 20 µs or more for each vertex."""

import re
from dataclasses import dataclass, field

import numpy as np

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.decoding import marked_encoding

BINARY_DXF_MAGIC = b"AutoCAD Binary DXF"
# Shorter polylines stay in the text. A lower figure would save little, since an entity costs as much as ten vertices.
_LEAST_SET_ASIDE = 8
# The y of the one vertex that stands in for those set aside. Its x is their number in the list.
_STAND_IN_Y = -1e99

_SHAPES = rb"POINT|LINE|LWPOLYLINE|POLYLINE|ARC|CIRCLE|ELLIPSE|SPLINE|HATCH|INSERT"
_ENTITY = re.compile(rb"\n *0\n(LWPOLYLINE|POLYLINE|HATCH)(?=\n)")
_NEXT_ENTITY = re.compile(rb"\n *0\n(?!VERTEX\n)[A-Z]")
_XY = rb"\n *10\n([^\n]++)\n *20\n([^\n]++)"
# Vertices with their widths, bulges and ids.
_RUN = re.compile(rb"(?:\n *10\n[^\n]++\n *20\n[^\n]++(?:\n *(?:30|4[012]|91)\n[^\n]++)*+)++")
_HATCH_RUN = re.compile(rb"(\n *93\n *\d++)(" + _RUN.pattern + rb")")
_VERTEX = re.compile(rb"\n *0\nVERTEX(?=\n)")
_BULGE = re.compile(rb"\n *42\n *-?[0.]*+[1-9]")
# Any flag but that of a 3D polyline's vertex: a curve's frame, or a mesh.
_ODD_VERTEX = re.compile(rb"\n *70\n *+(?!0\n|32\n|0$|32$)")


def as_cad_writes_it(content: bytes) -> bytes:
    """Undo what a text editor may have done: another encoding, other line ends, trailing spaces."""
    if encoding := marked_encoding(content):
        content = content.decode(encoding, "replace").encode()
    content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
    return re.sub(rb"(?<! ) +\n", b"\n", content) if b"SECTION " in content[:4096] else content


def refuse_oversized(content: bytes, name: str) -> None:
    if content.startswith(BINARY_DXF_MAGIC):
        vertices = re.subn(rb"(?s)\x0a\0?.{8}\x14", b"", content)[1]
        shapes = re.subn(rb"\0(?:" + _SHAPES + rb")\0", b"", content)[1]
    else:
        # Where the codes are not padded, a value of 10 looks like one.
        vertices = content.count(b"\n 10\n") or min(content.count(b"\n10\n"), content.count(b"\n20\n"))
        shapes = sum(content.count(b"0\n" + shape + b"\n") for shape in _SHAPES.split(b"|"))
    limits.refuse_over(vertices, limits.MAX_FILE_VERTICES, "vertices", name)
    limits.refuse_over(shapes, limits.MAX_FEATURES, "features", name)
    entities = content.count(b"AcDbEntity") - content.count(b"AcDbVertex")
    limits.refuse_over(entities, 2 * limits.MAX_FEATURES, "entities", name)


@dataclass
class StraightRuns:
    """The vertices of polylines and hatch outlines without arcs, taken out of the text as arrays."""

    runs: list[np.ndarray] = field(default_factory=list)

    def set_aside(self, content: bytes) -> bytes:
        """The text with one vertex standing in for each run."""
        pieces, done = [], 0
        while (entity := _ENTITY.search(content, done)) and (following := _NEXT_ENTITY.search(content, entity.end())):
            body = content[entity.end() : following.start()]
            pieces += [content[done : entity.end()], body if _BULGE.search(body) else self._shortened(entity[1], body)]
            done = following.start()
        return b"".join([*pieces, content[done:]])

    def standing_for(self, x: float, y: float) -> np.ndarray | None:
        return self.runs[int(x)] if y == _STAND_IN_Y else None

    def _shortened(self, kind: bytes, body: bytes) -> bytes:
        if kind == b"HATCH":
            return _HATCH_RUN.sub(lambda path: path[1] + (self._stand_in(path[2]) or path[2]), body)
        if kind == b"LWPOLYLINE":
            return (
                _RUN.sub(lambda run: self._stand_in(run[0]) or run[0], body) if len(_RUN.findall(body)) == 1 else body
            )
        first = _VERTEX.search(body)
        if first is None or _ODD_VERTEX.search(body, first.end()):
            return body
        stand_in = self._stand_in(body[first.end() :])
        return body[: first.end()] + stand_in if stand_in else body

    def _stand_in(self, text: bytes) -> bytes | None:
        pairs = re.findall(_XY, text)
        if len(pairs) < _LEAST_SET_ASIDE:
            return None
        try:
            self.runs.append(np.fromiter((float(number) for pair in pairs for number in pair), float).reshape(-1, 2))
        except ValueError:  # ezdxf mends some such numbers
            return None
        return f"\n 10\n{len(self.runs) - 1}\n 20\n{_STAND_IN_Y}".encode()
