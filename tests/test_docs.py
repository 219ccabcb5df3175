"""The code, commands, configs and links in the README and docs, and the example configs."""

import doctest
import re
import shlex
import shutil

import pytest

from kpareto_experiments.algorithms.catalogue import CATALOGUE
from kpareto_experiments.config import schema
from kpareto_experiments.theory import write_all
from pages import ROOT, blocks

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
TESTED_APART = ("tutorial.md", "how-to.md")


def name(path):
    return path.name


@pytest.mark.parametrize("page", [p for p in PAGES if p.name not in TESTED_APART], ids=name)
def test_code(page, kpareto, plan, tmp_path, monkeypatch):
    for folder in ("configs", "examples", "tests/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {})
    session = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(session).failed == 0
    for config in blocks(page, "yaml"):
        assert plan(config).cells
    for command in re.findall(r"^kpareto (.*)", "".join(blocks(page, "sh")), re.M):
        arguments = shlex.split(command, comments=True) + ["--dry-run"] * ("--scheduler" in command)
        assert kpareto(*arguments)[0] == 0, command


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_and_make_targets(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"(?:^|`)make (\w+)", text, re.M):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists(), link


def test_every_config_key_is_documented():
    sections = (schema.Config, schema.ProblemEntry, schema.AlgorithmEntry, schema.Timing)
    keys = {*CATALOGUE, *(key for section in sections for key in section.model_fields)}
    assert not keys - set(re.findall(r"`([^`\n]+)`", (ROOT / "docs/config.md").read_text("utf-8")))


@pytest.mark.parametrize("config", sorted(ROOT.glob("configs/example-*.yaml")), ids=name)
def test_example_config(config, kpareto, write, tmp_path):
    shutil.copytree(config.parent, tmp_path, dirs_exist_ok=True)
    text = re.sub(r"seeds: \d+", "seeds: 1", config.read_text("utf-8"))
    brief = write(config.name, re.sub(r"generations: \d+", "generations: 3", text))
    assert kpareto("run", brief, "--out", tmp_path / "out", "--jobs", 1)[0] == 0


def test_the_theory_report_is_what_the_code_computes(tmp_path):
    write_all(tmp_path)
    committed = (ROOT / "results/theory/report.md").read_text("utf-8")
    assert (tmp_path / "report.md").read_text("utf-8") == committed
    assert len(list(tmp_path.glob("*.png"))) == 8
