"""Native Excel charts in the house style."""

from typing import Any

from wfdesigner.io.workbook.book import INK, Page, Style, one_line

_SMALL = {"name": "Arial", "size": 9, "bold": False, "color": "#404040"}
_FAINT = {"color": "#D9D9D9"}


def new_chart(
    page: Page,
    kind: Style,
    title: str,
    size_px: tuple[int, int],
    axis_titles: tuple[str, str],
    number_format: str = "General",
    *,
    from_zero: bool = False,
) -> Any:
    """An empty chart. The axis titles are those of the categories (or x) and of the values."""
    chart = page.book.workbook.add_chart(dict(kind))
    chart.set_size({"width": size_px[0], "height": size_px[1]})
    chart.set_title({"name": _plain(title), "name_font": {"name": "Arial", "size": 11, "color": INK}})
    chart.set_legend({"position": "bottom", "font": _SMALL})
    chart.set_chartarea({"border": _FAINT})
    categories, values = (
        {"num_font": _SMALL, "line": _FAINT} | ({"name": _plain(name), "name_font": _SMALL} if name else {})
        for name in axis_titles
    )
    categories |= {"label_position": "low"}
    values |= {"major_gridlines": {"visible": True, "line": _FAINT}, "num_format": number_format}
    values |= {"min": 0} if from_zero else {}
    if kind["type"] == "bar":
        # Read from the top down, with each bar's value beside it in place of an axis.
        categories |= {"reverse": True, "interval_unit": 1}
        values = {"visible": False, "major_gridlines": {"visible": False}}
        # Room on the right for the longest bar's value, which would otherwise cross the frame.
        chart.set_plotarea({"layout": {"x": 0.27, "y": 0.13, "width": 0.57, "height": 0.83}})
    # In a bar chart the categories run down the side, and XlsxWriter calls that axis y.
    x_axis, y_axis = (values, categories) if kind["type"] == "bar" else (categories, values)
    chart.set_x_axis(x_axis)
    chart.set_y_axis(y_axis)
    return chart


def _plain(text: str) -> str:
    """XlsxWriter takes a title such as "Sheet!A1" for a reference, so its exclamation mark becomes a look-alike."""
    return one_line(text).replace("!", "ǃ")
