from typing import Annotated

import pytest
from pydantic import Field

from spikecat import Search, SpikecatError
from spikecat.core.errors import require
from spikecat.core.params import Parameters
from spikecat.core.random import stream


class Toy(Parameters):
    rate: Annotated[float, Search(0.1, 0.9)] = Field(default=0.5, ge=0, le=1)
    on: bool = True


def test_text_is_converted_and_searches_are_found():
    assert Toy(rate="0.25", on="false") == Toy().replace(rate=0.25, on=False)
    assert Toy.searches() == {"rate": Search(0.1, 0.9)}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"rate": 2}, r"Toy\.rate cannot be 2: it should be less than or equal to 1"),
        ({"rate": "nan"}, "finite"),
        ({"rate": "fast"}, "valid number"),
        ({"rte": 1}, "Did you mean 'rate'"),
    ],
)
def test_errors_name_the_cause(values, message):
    with pytest.raises(SpikecatError, match=message):
        Toy().replace(**values)


def test_a_missing_extra_gets_its_cure():
    with pytest.raises(SpikecatError, match=r"pip install .\.\[dl\]"):
        require("no_such_module", "dl")


def test_streams_depend_on_every_name_and_nothing_else():
    keys = [(0, 1, "a"), (0, 1, "b"), (0, 2, "a"), (1, 1, "a"), (0, "1a"), (0, 1, "a")]
    draws = [stream(*key).random() for key in keys]
    assert len(set(draws)) == 5
    assert draws[0] == draws[-1]
