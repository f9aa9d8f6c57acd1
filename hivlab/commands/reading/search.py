"""What search.js looks through: the words of every section, and of every term in the glossary."""

import json
import re
from collections.abc import Iterator
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag

from hivlab.commands.reading.contents import HEADINGS, TERM, title
from hivlab.commands.reading.plain_text import plain, with_scripts

INDEX = "static/search-index.js"  # a script, since a page from file:// may not fetch data
_CALL = re.compile(r"\b(?:hl|np|sp)(?:\.\w+)+")
_BREAK, _CODE = "\ue002", "\ue003"  # private characters, which no lesson has
_HEADINGS_ONLY = "instructor/chapter-notes.html"  # its text discusses the answers


def index(pages: dict[str, BeautifulSoup]) -> bytes:
    """The script for these pages, which it takes apart."""
    entries = [entry for name, body in pages.items() for entry in _entries(name, body)]
    return f"window.hivlabIndex = {json.dumps(entries, ensure_ascii=False)};\n".encode()


def _entries(name: str, body: BeautifulSoup) -> Iterator[dict[str, str]]:
    page, own_title = title(name, body), body.h1
    for code in body.find_all(class_="highlight"):  # only what it calls is worth finding
        code.string = "".join(f" {_CODE}{call}" for call in _CALL.findall(code.get_text()))
    for offer in body.select(".run, .sliders"):
        offer.extract()
    for block in body.find_all(["br", "div", "li", "p", "summary", "td", "th"]):
        block.append(" ")
    starts = []
    for start in body.select(", ".join([*HEADINGS, f".{TERM}"])):
        heading = start.strong if start.name == "p" and start.strong else start
        label, kind = plain(heading.get_text()), _kind(start, own_title)
        address = quote(name) + ("" if kind == "page" else "#" + quote(str(start["id"])))
        label = label.removesuffix(".") if kind == TERM else label
        starts.append({"kind": kind, "page": page, "heading": label, "address": address})
        heading.string = _BREAK
    for entry, text in zip(starts, body.get_text().split(_BREAK)[1:], strict=True):
        yield entry | {"text": "" if name == _HEADINGS_ONLY else _prose_first(text)}


def _kind(start: Tag, own_title: Tag | None) -> str:
    if start is own_title:
        return "page"
    return TERM if start.name == "p" else "section"


def _prose_first(text: str) -> str:
    """A section's calls go to its end, so that they do not interrupt a snippet."""
    call = rf"{_CODE}(\S+)"
    return with_scripts(" ".join([re.sub(call, "", text), *dict.fromkeys(re.findall(call, text))]))
