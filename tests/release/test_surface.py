"""The public surface may only grow."""

import argparse
import json
from pathlib import Path

import pytest
from release.surface import PARTS, broken, today

import spikecat

LISTS = sorted(Path(__file__).parent.glob("*/surface.json"))


def released(part, path=LISTS[0]):
    return json.loads(path.read_text(encoding="utf-8"))[part]


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_there(part):
    if part == "routes":
        pytest.importorskip("flask")
        pytest.importorskip("waitress")
    now = today(part)
    for path in LISTS:
        assert released(part, path)
        assert broken(released(part, path), now) == [], path.parent.name


def test_a_removed_name_and_a_changed_function_are_noticed(monkeypatch):
    monkeypatch.setattr(spikecat, "__all__", [n for n in spikecat.__all__ if n != "to_retina"])
    monkeypatch.setitem(vars(spikecat), "load", lambda path: None)
    faults = broken(released("names"), today("names"))
    assert "spikecat.to_retina is gone" in faults
    assert "spikecat.load :: (folder) is gone" in faults
    assert "spikecat.load :: (path) is newly required" in faults


def test_a_removed_flag_is_noticed(monkeypatch):
    add = argparse._ActionsContainer.add_argument

    def add_all_but_one(parser, *flags, **options):
        return None if "--tie" in flags else add(parser, *flags, **options)

    monkeypatch.setattr(argparse._ActionsContainer, "add_argument", add_all_but_one)
    faults = broken(released("commands"), today("commands"))
    assert faults == ["command spikecat sweep :: --tie is gone"]


def number(**bounds):
    return {"accepts": {"type": "number", **bounds}}


@pytest.mark.parametrize(
    ("tight", "loose"),
    [
        ({"keyword": True}, {"keyword": True, "position": 2}),
        ({"required": True}, {"default": 1}),
        ({"choices": ["a"]}, {"choices": ["a", "b"]}),
        ({"backends": ["rate"]}, {"backends": ["rate", "spiking"]}),
        ({"values": 1}, {"values": "+"}),
        (number(maximum=1), number(maximum=2)),
        (number(exclusiveMinimum=0), number(minimum=0)),
        (number(minimum=0), number()),
        (number(enum=[1]), number(enum=[1, 2])),
        (number(), {"accepts": {"anyOf": [{"type": "number"}, {"type": "null"}]}}),
    ],
)
def test_a_fact_may_loosen_and_not_tighten(tight, loose):
    tight, loose = ({"f": {}, "f :: x": facts} for facts in (tight, loose))
    assert not broken(tight, loose | {"f :: y": {"default": 0}})
    assert broken(loose, tight)


@pytest.mark.parametrize("fact", ["default", "position", "value"])
def test_other_facts_may_not_change(fact):
    assert broken({"x": {fact: 1}}, {"x": {fact: 2}})
