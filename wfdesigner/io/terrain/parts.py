"""The small files that lie beside a grid and belong to it."""

from dataclasses import replace
from pathlib import Path

from wfdesigner.io.reading.decoding import marked_encoding
from wfdesigner.io.reading.height_grid import HeightGrid
from wfdesigner.io.reading.source import read_bytes

# Bare numbers, which a .hdr file describes.
RAW_SUFFIXES = (".flt", ".bil")
WORLD_SUFFIXES = (".tfw", ".tifw", ".wld")
_GRID_SUFFIXES = (".tif", ".tiff", ".asc", ".grd", ".nc", *RAW_SUFFIXES)
_PART_SUFFIXES = (".prj", ".hdr", ".stx", ".ovr", ".aux", ".xml", *WORLD_SUFFIXES)
_MOST_PART_BYTES = 2**20


def part_beside(path: Path, *suffixes: str) -> Path | None:
    named = (path.with_suffix(cased) for suffix in suffixes for cased in (suffix, suffix.upper()))
    return next(filter(Path.is_file, named), None)


def part_text(path: Path) -> str:
    content = read_bytes(path, _MOST_PART_BYTES)
    return content.decode(marked_encoding(content) or "utf-8", "replace").strip("\ufeff \t\r\n")


def read_projection(path: Path, grid: HeightGrid) -> HeightGrid:
    part = part_beside(path, ".prj")
    return replace(grid, crs=part_text(part) or None) if part else grid


def is_part_of_another(path: Path, chosen: list[Path]) -> bool:
    """Whether a grid among the chosen files brings this one along. An ArcInfo grid is a folder of .adf files."""
    beside = [other for other in chosen if other.parent == path.parent]
    if path.suffix.lower() == ".adf":
        return path != next(other for other in beside if other.suffix.lower() == ".adf")
    return path.suffix.lower() in _PART_SUFFIXES and any(
        other.suffix.lower() in _GRID_SUFFIXES and path.name.lower().startswith(f"{other.stem.lower()}.")
        for other in beside
    )


def version_of(*paths: Path) -> tuple[object, ...]:
    return tuple((path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths)
