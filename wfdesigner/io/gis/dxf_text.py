"""What is done to a DXF file's bytes before ezdxf reads them, which takes it 20 µs or more for each vertex."""

import re
from contextlib import suppress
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
# Group codes.
_ENTITY_TYPE, _X, _Y, _BULGE, _FLAGS, _VERTEX_COUNT = 0, 10, 20, 42, 70, 93
# What a vertex of a light polyline or of a hatch may have: its height, widths, bulge and id.
_OF_A_VERTEX = (_X, _Y, 30, 40, 41, _BULGE, 91)
# The flags of a plain vertex, and of a 3D polyline's. Others belong to a curve or a mesh.
_PLAIN_FLAGS = {0, 32}


def as_cad_writes_it(content: bytes) -> bytes:
    """Undo what a text editor may have done: another encoding, other line ends, trailing spaces."""
    if encoding := marked_encoding(content):
        content = content.decode(encoding, "replace").encode()
    content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
    content = re.sub(rb"(?<! ) +\n", b"\n", content) if b"SECTION " in content[:4096] else content
    # Scripts write later entities with no header, and ezdxf would take such a file for one of 1992.
    is_headless = b"\nHEADER\n" not in content[:4096] and b"\nAcDbPolyline\n" in content
    return b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n" + content if is_headless else content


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
            with suppress(ValueError, OverflowError):  # ezdxf mends some faulty numbers, and reports the others
                body = self._shortened(entity[1], body)
            pieces += [content[done : entity.end()], body]
            done = following.start()
        return b"".join([*pieces, content[done:]])

    def standing_for(self, x: float, y: float) -> np.ndarray | None:
        return self.runs[int(x)] if y == _STAND_IN_Y else None

    def _shortened(self, kind: bytes, body: bytes) -> bytes:
        lines = body.split(b"\n")[1:]
        if len(lines) < 4 * _LEAST_SET_ASIDE or len(lines) % 2:
            return body
        codes, values = np.fromiter(map(int, lines[::2]), int), np.array(lines[1::2], dtype=object)
        if any(map(float, values[codes == _BULGE])):
            return body
        for start, end in reversed(_spans(kind, codes, values)):
            xs, ys = (values[start:end][codes[start:end] == code] for code in (_X, _Y))
            if len(xs) == len(ys) >= _LEAST_SET_ASIDE:
                self.runs.append(np.column_stack([xs.astype(float), ys.astype(float)]))
                lines[2 * start : 2 * end] = [b" 10", b"%d" % (len(self.runs) - 1), b" 20", b"%g" % _STAND_IN_Y]
        return b"\n".join([b"", *lines])


def _spans(kind: bytes, codes: np.ndarray, values: np.ndarray) -> list[tuple[int, int]]:
    """Where each run of vertices starts and ends among an entity's tags."""
    if kind == b"POLYLINE":
        starts = (np.flatnonzero(codes == _ENTITY_TYPE)[:1] + 1).tolist()
        return [
            (start, len(codes))
            for start in starts
            if set(map(int, values[start:][codes[start:] == _FLAGS])) <= _PLAIN_FLAGS
        ]
    others = np.append(np.flatnonzero(~np.isin(codes, _OF_A_VERTEX)), len(codes))
    if kind == b"HATCH":
        starts = (np.flatnonzero((codes[:-1] == _VERTEX_COUNT) & (codes[1:] == _X)) + 1).tolist()
    else:
        starts = np.flatnonzero(codes == _X)[:1].tolist()
    spans = [(start, int(others[np.searchsorted(others, start)])) for start in starts]
    return spans if kind == b"HATCH" or all(_X not in codes[end:] for _, end in spans) else []
