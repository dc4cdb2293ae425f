"""HTML in which whatever is not markup already is escaped, so that a user's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape


class Markup(str):
    """Text that is safe to put in the page as it is."""


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(str(part)) for part in parts))


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """In an attribute's name, `_` stands for `-`, and one at the end is dropped. One that is None is left out."""
    pairs = ((key.rstrip("_").replace("_", "-"), value) for key, value in attributes.items() if value is not None)
    opening = "".join(f' {key}="{escape(str(value))}"' for key, value in pairs)
    return Markup(f"<{name}{opening}>{joined(children)}</{name}>")


def aside(text: str) -> Markup:
    return tag("p", text, class_="aside")


def section(title: str, *children: object) -> Markup:
    return tag("section", tag("h2", title), *children)


def row(cells: Iterable[object], **attributes: object) -> Markup:
    return tag("tr", *(tag("td", cell) for cell in cells), **attributes)


def table(header: Sequence[object], rows: Iterable[Sequence[object] | Markup], style: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(each if isinstance(each, Markup) else row(each) for each in rows))
    return tag("div", tag("table", head, body), class_=f"scroll {style}".strip())


def share_bar(used: float, limit: float | None) -> Markup:
    if not limit:
        return Markup("-")
    share = used / limit
    bar = tag("i", style=f"width:{100 * min(1.0, share):.0f}%", class_="over" if share > 1 + 1e-9 else None)
    return tag("span", tag("span", bar, class_="bar"), f"{share:.0%}", class_="share")
