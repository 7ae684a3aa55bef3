"""Writes docs/elements/ from the built plugins. With --check, only says whether it is current."""
import sys

import plugins
from plugins import Element, Property, number

FOLDER = plugins.ROOT / "docs/elements"
NOTICE = "<!-- Written by tools/reference.py from the plugins. -->\n\n"
TYPES = {"gboolean": "true, false", "gchararray": "Text", "GstValueArray": "List", "GstFraction": "Fraction"}
CHANGES = {"read-only": "Read-only", "ready": "Before PAUSED", "playing": "While playing",
           "controllable": "Controllable"}


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|").replace("<", "&lt;") for cell in line) + " |\n"
                   for line in lines)


def get_values(prop: Property) -> str:
    if prop.choices:
        return ", ".join(prop.choices)
    if prop.limits:
        return f"{number(prop.limits[0])} to {number(prop.limits[1])}"
    return TYPES[prop.type]


def make_page(element: Element) -> str:
    pads = [[pad, f"`{media}`", ", ".join(formats) or "-"] for pad, caps in element.listed_caps.items()
            for media, formats in plugins.list_formats(caps).items()]
    properties = [[f"`{prop.name}`", get_values(prop), prop.default or "-", CHANGES[prop.access],
                   prop.description] for prop in element.properties]
    text = (f"{NOTICE}# {element.name}\n\n{element.description}.\n\n"
            f"## Pads\n\n{table(['Pad', 'Media type', 'Formats'], pads)}\n"
            f"## Properties\n\n{table(['Name', 'Values', 'Default', 'Changes', 'Meaning'], properties)}")
    if element.signals:
        signals = [[f"`{name}`", f"`{signature}`"] for name, signature in element.signals.items()]
        text += f"\n## Action signals\n\n{table(['Name', 'Signature'], signals)}"
    if element.name.endswith("src") and element.signals:
        text += "\n[The source elements](../sources.md#signals) says what they do.\n"
    return text


def make_pages() -> dict[str, str]:
    elements = plugins.load()
    rows = [[f"[{element.name}]({element.name}.md)", element.description] for element in elements]
    index = (f"{NOTICE}# Element reference\n\n{table(['Element', 'Job'], rows)}\n"
             "A controllable property also changes while playing. Those of GStreamer's base classes are "
             "left out.\n")
    return {"README.md": index} | {f"{element.name}.md": make_page(element) for element in elements}


def main() -> int:
    pages = make_pages()
    stored = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.md")}
    stale = sorted(name for name in pages.keys() | stored.keys() if pages.get(name) != stored.get(name))
    if "--check" in sys.argv:
        if stale:
            print(f"Out of date: {', '.join(stale)}. Run /usr/bin/python3 tools/reference.py.")
        return 1 if stale else 0
    for name in stale:
        if name in pages:
            (FOLDER / name).write_text(pages[name], encoding="utf-8")
        else:
            (FOLDER / name).unlink()
    return 0


if __name__ == "__main__":
    sys.exit(main())
