"""What surrounds a page of the reading copy, and the boxes in which its wide things scroll."""

from pathlib import Path

from bs4 import BeautifulSoup

from hivlab.commands.reading.contents import Outline, title
from hivlab.commands.rendering import page

_STATIC = "reading.css", "formulas.js", "search.js"
_SMALLEST_PICTURE = 0.7  # of its own width: below this, the labels of its axes cannot be read
_PROSE = 80  # characters, which a narrow column would stretch over a whole screen
_HEAD = """<link rel="stylesheet" href="{up}static/reading.css">
<script defer src="{up}static/formulas.js"></script>
<script defer src="{up}static/search.js"></script>
"""
_FRAME = """<a class="skip" href="#hivlab-page">Skip to the page</a>
<header class="sidebar">
<button class="open-search" type="button" aria-haspopup="dialog" hidden>Search</button>
<nav aria-label="Contents"><details class="contents"><summary>Contents</summary>
{contents}
</details></nav>
</header>
<main id="hivlab-page">
{body}
</main>
<dialog class="search" aria-label="Search">
<form role="search">
<input type="search" aria-label="Search the course" placeholder="Search the course"
 autocomplete="off" autocapitalize="off" spellcheck="false">
<button type="button">Close</button>
</form>
<p role="status"></p>
<ol></ol>
</dialog>"""


def static_files() -> dict[str, bytes]:
    return {f"static/{name}": Path(__file__).with_name(name).read_bytes() for name in _STATIC}


def framed(name: str, body: BeautifulSoup, outline: Outline) -> bytes:
    """The whole page that will be saved as `name`."""
    for table in body.find_all("table"):
        table.wrap(body.new_tag("div", attrs={"class": "scrolls"}))
    for cell in body.find_all("td"):
        if len(cell.get_text()) > _PROSE:
            cell["class"] = "prose"
    for picture in body.find_all("img", width=True):
        picture["style"] = f"--smallest: {int(str(picture['width'])) * _SMALLEST_PICTURE:.0f}px"
    whole = _FRAME.format(contents=outline.html(name, body), body=body)
    return page(name, whole, title(name, body), _HEAD.format(up="../" * name.count("/")))
