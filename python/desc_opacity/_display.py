"""Tables and sentences for a terminal and for a notebook. All text of a model passes `html.escape` here."""

import html
import re
from collections.abc import Iterable, Sequence

# A quoted name may hold backticks itself.
_CODE = re.compile(r'`((?:"(?:[^"\\]|\\.)*"|[^`"])*)`')
RED = "229,57,53"
GREEN = "67,160,71"
_CELL = "text-align:left;white-space:pre;font-family:monospace"


def text_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(rows: Sequence[Sequence[str]], colour: str = RED) -> str:
    """The first row is the heading. A column with no heading is left out, and the row of the secret is tinted."""
    columns = [at for at, heading in enumerate(rows[0]) if heading]

    def row(cells: Sequence[str], tag: str) -> str:
        tint = f' style="background:rgba({colour},0.18)"' if any("  ◀ " in cell for cell in cells) else ""
        content = "".join(f'<{tag} style="{_CELL}">{html.escape(cells[at])}</{tag}>' for at in columns)
        return f"<tr{tint}>{content}</tr>"

    body = "".join(row(cells, "td") for cells in rows[1:])
    return f"<table><thead>{row(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"


def html_prose(sentences: Iterable[str]) -> str:
    """A paragraph for each sentence, with what it has in backticks set as code."""

    def paragraph(sentence: str) -> str:
        pieces = map(html.escape, _CODE.split(sentence))
        return "<p>" + "".join(f"<code>{piece}</code>" if at % 2 else piece for at, piece in enumerate(pieces)) + "</p>"

    return "".join(map(paragraph, sentences))


def html_lines(lines: Iterable[str]) -> str:
    return "<pre>" + html.escape("\n".join(lines)) + "</pre>"


def html_block(*pieces: str) -> str:
    """Notebooks would set a name between dollar signs as mathematics, unless they are told not to."""
    return '<div class="tex2jax_ignore mathjax_ignore">' + "".join(pieces) + "</div>"
