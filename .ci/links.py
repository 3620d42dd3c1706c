"""Checks every internal link and anchor in a folder of rustdoc pages: links.py target/doc/CRATE

rustdoc checks that a link names an item. It does not check anchors, or links written as paths.
"""

import html
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

LINK = re.compile(r'<a\b[^>]*?\shref="([^"]*)"')
# Source pages leave the quotes out.
ANCHOR = re.compile(r'\sid=(?:"([^"]*)"|(\d+))')
# In a source page, `#12-30` selects lines, and only the single lines have IDs.
LINE_RANGE = re.compile(r"(\d+)-\d+")


@cache
def anchors(page: Path) -> set[str]:
    return {unquote(html.unescape(quoted or bare)) for quoted, bare in ANCHOR.findall(page.read_text("utf-8"))}


@cache
def is_alive(folder: Path, path: str, anchor: str) -> bool:
    target = (folder / unquote(path)).resolve()
    if not target.is_file():
        return False
    if lines := LINE_RANGE.fullmatch(anchor):
        anchor = lines[1]
    return not anchor or unquote(anchor) in anchors(target)


def internal_links(page: Path) -> Iterator[tuple[str, str]]:
    for link in set(LINK.findall(page.read_text("utf-8"))):
        url = urlsplit(html.unescape(link))
        if not url.scheme and not url.netloc:
            yield url.path or page.name, url.fragment


def main(folder: Path) -> None:
    links = [(page, *link) for page in sorted(folder.rglob("*.html")) for link in internal_links(page)]
    if not links:
        sys.exit(f"found no links in {folder}")
    dead = [f"{page}: {path}#{anchor}" for page, path, anchor in links if not is_alive(page.parent, path, anchor)]
    if dead:
        sys.exit("\n".join([*dead, f"{len(dead)} of {len(links)} internal links are dead"]))
    print(f"checked {len(links)} internal links")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
