"""The manual's links lead somewhere, and its reference pages leave nothing out."""

import re
from urllib.parse import unquote

import click
import pytest

import snugpack
from snugpack.files.formats import FORMATS
from snugpack.files.project_schema import PartRecord, ProjectRecord
from snugpack_app.cli import main
from tests.docs.pages import PAGES, ROOT, anchors, local_links, page_id


def missing_from(name, words):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    return [word for word in words if not re.search(rf"`{re.escape(word)}(?![\w-])", text)]


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_to_a_file_and_a_heading(page):
    for link in local_links(page.read_text(encoding="utf-8")):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), link


def test_every_public_name_is_described():
    assert missing_from("python-api.md", snugpack.__all__) == []


def test_every_option_of_pack_is_described():
    options = [entry for entry in main.commands["pack"].params if isinstance(entry, click.Option)]
    assert missing_from("command-line.md", [name for option in options for name in option.opts]) == []


def test_the_default_settings_are_as_stated():
    text = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"(?m)^\| `--(\w+)` .* \| `?(\w+)`? \|$", text))
    for name in ("method", "time", "seed", "device", "spheres"):
        assert stated[name] == str(getattr(snugpack.Settings(), name)).removesuffix(".0")


def test_every_export_format_and_project_field_is_described():
    assert missing_from("exporting.md", FORMATS) == []
    assert missing_from("projects.md", [*ProjectRecord.model_fields, *PartRecord.model_fields]) == []
