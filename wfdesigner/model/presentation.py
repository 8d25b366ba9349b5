"""What a project stores for the eye only. Nothing here changes a figure."""

from wfdesigner.model.base import Fraction, Name, Record


class TitleBlock(Record):
    """The editable text of a printed sheet. An empty title stands for the project's name."""

    title: str = ""
    client: str = ""
    company: str = ""
    drawing_number: str = ""
    revision: str = ""
    drawn_by: str = ""
    checked_by: str = ""
    date: str = ""
    notes: str = ""


class ReferenceLayer(Record):
    """An image with a world file, or a DXF or GIS file, drawn under the site."""

    name: Name
    # Absolute, or relative to the project file.
    path: str
    crs: str | None = None
    opacity: Fraction = 1
    visible: bool = True
