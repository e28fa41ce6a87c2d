"""The manual's pages, taken apart into code blocks, links and headings."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "meshes" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHELLS = ("", "sh", "bash", "console")

_BLOCK = re.compile(
    r"(?P<not_run><!-- not run: .+ -->\n+)?^(?P<margin> *)```(?P<language>\w*)(?: title=\"(?P<title>.+)\")?\n"
    r"(?P<text>(?s:.*?))^ *```$",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Block:
    language: str
    title: str | None  # the name of the file that the block shows
    text: str
    line: int  # the number of lines above its text
    runs: bool

    def commands(self):
        """Each as a list of words. Where there are prompts, the other lines are output."""
        lines = self.text.replace("\\\n", " ").splitlines()
        typed = [line[2:] for line in lines if line.startswith("$ ")] or lines
        return [words for line in typed if (words := shlex.split(line, comments=True))]


def blocks_of(text):
    return [
        Block(
            found["language"],
            found["title"],
            re.sub(f"(?m)^{found['margin']}", "", found["text"]),
            text.count("\n", 0, found.start("text")),
            not found["not_run"],
        )
        for found in _BLOCK.finditer(text)
    ]


def local_links(text):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", _BLOCK.sub("", text)) if ":" not in link]


def anchors(text):
    """As GitHub makes them from headings."""
    headings = re.findall(r"(?m)^#+ (.*)", _BLOCK.sub("", text))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def page_id(page):
    return page.relative_to(ROOT).as_posix()
