import argparse
from typing import Annotated

from pydantic import Field

from spikecat.analysis.fitting.layout import READING, Layout
from spikecat.app.flags import add_flags, flag_values
from spikecat.core.controls import Flag
from spikecat.experiments.custom.reading import Reading
from spikecat.presentation import Presentation

ROLES = {"features": "a, b", "category": "c", "response": "r"}


def given(record, line):
    parser = argparse.ArgumentParser()
    add_flags(parser, record)
    return flag_values(parser.parse_args(line.split()), record)


def test_one_field_makes_a_flag_under_its_heading():
    class Wider(Layout):
        skip_rows: Annotated[int, Flag("N", READING)] = Field(default=3, description="To skip.")

    parser = argparse.ArgumentParser()
    add_flags(parser, Wider, "roles")
    reading = " ".join(parser.format_help().partition(f"{READING}:")[2].split())
    assert "--skip-rows N to skip (default: 3)" in reading
    assert "--features" not in reading
    assert Wider.of(ROLES | given(Wider, "--skip-rows 5")).skip_rows == 5


def test_a_repeated_flag_adds_up_as_its_record_says():
    line = "--where a=1 --where b=2,3"
    assert given(Layout, line) == {"where": ["a=1", "b=2,3"]}
    assert given(Reading, line) == {"where": "a=1&b=2,3"}


def test_an_empty_column_name_keeps_its_place_in_python_and_in_the_flag():
    assert Layout.of(ROLES | {"columns": "a,,b"}).columns == ("a", "", "b")
    assert Layout.of(ROLES | given(Layout, "--columns a,,b")).columns == ("a", "", "b")


def test_a_record_with_keys_can_be_copied():
    assert Layout.of(ROLES | {"keys": "f=A, x="}).replace(subject="s").keys == {"f": "A", "x": ""}
    assert Presentation(keys="f,j").replace(blocks=2).keys == ("f", "j")
