"""Formulas in ordinary characters, for the places where MathJax does not draw them."""

import re
from collections.abc import Iterator

from matplotlib.mathtext import get_unicode_index

# Each marks the one character after it. Unicode can lower or raise digits, but few letters.
LOWERED, RAISED = "\ue000", "\ue001"
_DIGITS = {
    LOWERED: dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True)),
    RAISED: dict(zip("0123456789-*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻*", strict=True)),
}
_FORMULA = re.compile(r"\\\[.*?\\\]|\\\((.*?)\\\)", re.DOTALL)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\?.", re.DOTALL)
_SPELLED = {
    **{name: f" {name} " for name in ("cos", "det", "exp", "ln", "log", "max", "min", "sin")},
    **dict.fromkeys([",", ";", " ", "quad", "qquad"], " "),
    "!": "",
    "le": "≤",
    "ge": "≥",
    "lVert": "‖",
    "rVert": "‖",
}


def with_scripts(text: str) -> str:
    """Text on one line, with an ellipsis for each matrix and displayed formula."""

    def spell(formula: re.Match[str]) -> str:
        if formula[1] is None or r"\begin" in formula[1]:
            return " … "
        return _group(iter(_TOKEN.findall(formula[1]))).strip()

    return re.sub(r"…( …)+", "…", " ".join(_FORMULA.sub(spell, text).split()))


def plain(text: str) -> str:
    """The same, without the marks that only search.js understands."""
    return with_scripts(text).replace(LOWERED, "").replace(RAISED, "")


def _group(tokens: Iterator[str]) -> str:
    """Up to the closing brace, or the end."""
    parts = []
    while (token := next(tokens, "}")) != "}":
        parts.append(_spelled(token, tokens))
    return "".join(parts)


def _argument(tokens: Iterator[str]) -> str:
    return _spelled(next((token for token in tokens if not token.isspace()), ""), tokens).strip()


def _spelled(token: str, rest: Iterator[str]) -> str:
    if token == "{":
        return _group(rest)
    if token in ("_", "^"):
        mark = LOWERED if token == "_" else RAISED
        script = re.sub(f"[ {LOWERED}{RAISED}]", "", _argument(rest))
        return "".join(_DIGITS[mark].get(each, mark + each) for each in script)
    if not token.startswith("\\"):
        return token
    name = token[1:]
    if name in ("frac", "dfrac", "tfrac"):
        return f"{_bracketed(_argument(rest))}/{_bracketed(_argument(rest))}"
    if name == "sqrt":
        return "√" + _bracketed(_argument(rest))
    if name == "hat":
        return _argument(rest) + "\N{COMBINING CIRCUMFLEX ACCENT}"
    if name in _SPELLED or not name.isalpha():
        return _SPELLED.get(name, name)
    try:
        return chr(get_unicode_index(token))
    except ValueError:
        return ""  # a font, a size or a style


def _bracketed(text: str) -> str:
    return f"({text})" if re.search(r"[-+ /]", text) else text
