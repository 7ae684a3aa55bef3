"""Tables that read well both in a terminal and as Markdown."""
from collections.abc import Sequence

ABSENT = "-"


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(cell) for cell in column) for column in zip(head, *rows, strict=True)]
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in (head, *rows)]
    lines.insert(1, "|" + "|".join("-" * (width + 2) for width in widths) + "|")
    return "\n".join(lines)


def figure(value: float | None) -> str:
    if value is None:
        return ABSENT
    return f"{value:.{3 if value < 0.1 else 2 if value < 10 else 1 if value < 100 else 0}f}"


def verdict(target: object, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)
