"""What a release offered is still offered: its interface, and the files that it wrote."""

import inspect
import json

import interface
import pytest

import qquery

PINNED = json.loads(interface.PINNED.read_text("utf-8"))
RELEASED = interface.PINNED.parent
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def broken_calls(released, current):
    """Why a call that fitted the released parameters might not fit the current ones."""
    required = [[name, kind, None] for name, kind, _ in current]  # gaining a default breaks no call
    reasons = [f"{old[0]} changed" for old in released if old not in current + required]
    old_order = [name for name, kind, _ in released if kind in BY_POSITION]
    new_order = [name for name, kind, _ in current if kind in BY_POSITION]
    if new_order[: len(old_order)] != old_order:
        reasons.append("the order changed")
    for name, kind, default in current:
        is_required = default is None and not kind.startswith("VAR")
        if is_required and name not in [old[0] for old in released]:
            reasons.append(f"{name} is new and required")
    return reasons


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (lambda b, a=1: None, "the order changed"),
        (lambda a, b=2: None, "b changed"),
        (lambda a, *, b=1: None, "b changed"),
        (lambda a, b=1, *, c: None, "c is new and required"),
    ],
)
def test_the_comparison_notices_a_break(changed, reason):
    released = interface.parameters(lambda a, b=1: None)
    assert reason in broken_calls(released, interface.parameters(changed))
    assert not broken_calls(released, interface.parameters(lambda a, b=1, c=2: None))


def test_names_members_and_signatures():
    current = interface.python_interface()
    assert not PINNED["python"].keys() - current.keys()
    for name, released in PINNED["python"].items():
        if released is not None:
            assert not broken_calls(released, current[name]), name


@pytest.mark.parametrize("name", interface.MEMBERS)
def test_every_listed_member_exists(name):
    kind = getattr(qquery, name)
    annotated = {field for base in kind.__mro__ for field in inspect.get_annotations(base)}
    assert not set(interface.MEMBERS[name]) - annotated - set(dir(kind))


def test_options():
    current = interface.command_options()
    for name, released in PINNED["options"].items():
        assert set(released["choices"]) <= set(current[name]["choices"]), name
        assert current[name] | {"choices": released["choices"]} == released, name


@pytest.mark.parametrize("command_line", PINNED["json"])
def test_json_keys(command_line):
    assert not set(PINNED["json"][command_line]) - set(interface.json_keys(command_line))


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.npz")), ids=lambda path: path.name)
def test_a_released_witness_proves_what_its_release_proved(path):
    interval = json.loads((RELEASED / "intervals.json").read_text("utf-8"))[path.name]
    found = qquery.verify(path)
    assert found.valid and [found.lower, found.upper] == pytest.approx(interval, rel=1e-7)
