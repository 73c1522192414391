"""The cache, literal inputs, suggestions, orbits, and other encodings."""

import os
import subprocess
import sys

import pytest

import qquery
from qquery._algorithms.planner.planner import planned
from qquery._app import kept
from qquery._app.commands.registry import COMMANDS
from qquery._files.readers.names import CATALOGUE


@pytest.fixture
def designs(monkeypatch, tmp_path):
    """The problems that were designed afresh, with an empty cache."""
    made = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(kept, "_WORTH_KEEPING", 0)
    monkeypatch.setattr(
        kept, "planned", lambda p, *a, **k: made.append(p.name) or planned(p, *a, **k)
    )
    return made


@pytest.mark.parametrize("method", ["lg", "sdp", "network", "optimal"])
def test_a_design_is_kept(method, cli, designs):
    words = "run", "majority:3", "--all", "--algorithm", method, "--json"
    assert cli(*words).data == cli(*words).data and len(designs) == 1
    cli(*words, "--no-cache")
    cli(*words, "--error", 0.3)
    assert len(designs) == 3


def test_a_damaged_or_unwritable_cache_only_costs_time(cli, designs, tmp_path, monkeypatch, file):
    words = "run", "majority:3", "--all", "--json"
    first = cli(*words).data
    (entry,) = (tmp_path / "cache").rglob("*.npz")
    content = entry.read_bytes()
    for damaged in (content[:100], content[:300] + b"\xff" * 8 + content[308:]):
        entry.write_bytes(damaged)
        assert cli(*words).data == first
    monkeypatch.setenv("XDG_CACHE_HOME", str(file("not a folder")))
    assert cli(*words).data == first and len(designs) == 4


def test_the_cache_goes_by_content(cli, designs, file):
    for bits, expected in (("0111", 1), ("0001", 0)):
        assert cli("run", file(bits), "01", "--json").data["results"][0]["answer"] == expected


def test_words_the_catalogue_and_suggestions(cli, capsys):
    assert cli("run", "or:4", "0110", "--json").data["results"][0]["answer"] == 1
    assert all(name in cli("problems").out for name in CATALOGUE)
    assert "triangle?" in cli("adv", "trinagle:4").err
    for words, meant in ((["adv", "or:2", "--jsno"], "--json?"), (["compar", "or:2"], "compare?")):
        with pytest.raises(SystemExit):
            cli(*words)
        assert meant in capsys.readouterr().err


def test_orbits_carry_all_the_weight(cli, tmp_path):
    orbits = qquery.adversary_orbits(qquery.adversary_bound(qquery.threshold(5, 2)))
    assert [(sum(o.input), o.size) for o in (*orbits.positives, *orbits.negatives)] == [
        (2, 10),
        (1, 5),
    ]
    pictures = [tmp_path / "a.svg", tmp_path / "b.svg"]
    for picture in pictures:
        assert cli("adv", "triangle:4", "--draw", picture).status == 0
    assert pictures[0].read_bytes() == pictures[1].read_bytes()


@pytest.mark.parametrize(
    ("value", "width", "guess"),
    [(7**0.5, 1e-7, "√7"), (2.5, 1e-7, "5/2"), (2.5135277, 1e-7, None), (2, 0.1, None)],
)
def test_closed_forms_are_guessed_only_in_narrow_intervals(value, width, guess):
    assert qquery.closed_form(value - width, value + width) == guess


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_other_encodings(encoding, file):
    path = file("Ωa b\nb c\nc Ωa")
    script = f"""
from contextlib import suppress
from qquery._app.terminal.main import main
for words in [["-h"], *([name, "-h"] for name in {list(COMMANDS)}), ["compare", "or:2"]]:
    with suppress(SystemExit):
        main(words)
main(["run", "triangle", {str(path)!r}])
"""
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment)
    assert done.returncode == 0 and b"?" not in done.stdout and b"a9" in done.stdout.lower()
