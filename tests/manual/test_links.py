"""Every link in the manual leads somewhere, and the README leads to every page."""
import os
import re
import unittest
from pathlib import Path

SOURCE = Path(os.environ["TEST_SOURCE_DIR"]).resolve()
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").rglob("*.md"))]


def find_links(page):
    for target in re.findall(r"\]\(([^):]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def find_anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Links(unittest.TestCase):
    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in find_links(page):
                with self.subTest(page=page.name, target=target.name, anchor=anchor):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, find_anchors(target))

    def test_every_page_is_listed(self):
        listed = {target for page in (PAGES[0], SOURCE / "docs/elements/README.md")
                  for target, _ in find_links(page)}
        self.assertEqual(set(PAGES[1:]) - listed, set())


if __name__ == "__main__":
    unittest.main(verbosity=2)
