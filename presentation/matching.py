"""Delayed match to sample and to category, as in Figure 12 of Apostel & Rose (2021).

A sample is shown and taken away. After a delay two stimuli appear, one of which goes with it.
"""

from collections.abc import Iterator
from itertools import cycle, islice, product

import numpy as np
import pandas as pd

from ..core.errors import SpikecatError
from ..core.random import stream
from ..experiments.custom.material import Material
from .groups import compared, describe, find_groups
from .options import Options
from .trials import SIDES, Planned, Trial


def match(options: Options, material: Material) -> Planned:
    """Each block at every set size that a person can have reached by then.

    Args:
        options: The protocol, and the numbers of blocks and trials.
        material: The stimuli. Those whose `item` is `prototype` begin a growing set.
    """
    groups, described = find_groups(options, material), describe(material)
    is_prototype = (described["item"] == "prototype").to_numpy()
    names = compared(options, groups, "Matching")
    if options.protocol == "exemplar":
        pools = [[row for row in groups[name] if not is_prototype[row]] for name in names]
        if not all(pools):
            raise SpikecatError(
                "--protocol exemplar leaves out the prototypes, and a group has nothing else."
            )
        stages = [pools]
    else:
        pools = [_most_typical_first(groups[name], described) for name in names]
        starts = [max(1, int(is_prototype[pool].sum())) for pool in pools]
        stages = list(_doubling(pools, starts))
    trials = (
        trial
        for block in range(1, options.blocks + 1)
        for stage, in_play in enumerate(stages[:block])
        for trial in _block(options, block, stage, in_play)
    )
    same = "is the same" if options.match_to == "sample" else "belongs with it"
    text = f"Remember the first picture. Then choose, of two pictures, the one that {same}."
    return SIDES[options.layout], text, trials


def _most_typical_first(rows: list[int], described: pd.DataFrame) -> list[int]:
    """The prototypes, and then the members by any `level`, taken from each prototype in turn."""
    table = described.iloc[rows]
    rank = pd.DataFrame({"member": table["item"] != "prototype"})
    rank["level"] = pd.to_numeric(table["level"], errors="coerce") if "level" in table else 0
    rank["family"] = table.get("prototype", 0)
    rank["turn"] = rank.groupby(list(rank), dropna=False).cumcount()
    return rank.sort_values(["member", "level", "turn"], kind="stable").index.tolist()


def _doubling(pools: list[list[int]], sizes: list[int]) -> Iterator[list[list[int]]]:
    """The stimuli in play at each stage: twice as many each time, until all are."""
    while True:
        in_play = [pool[:size] for pool, size in zip(pools, sizes, strict=True)]
        yield in_play
        if in_play == pools:
            return
        sizes = [2 * size for size in sizes]


def _block(options: Options, block: int, stage: int, pools: list[list[int]]) -> Iterator[Trial]:
    """Trials in which each group gives the sample, and each side is right, equally often."""
    rng, sides = stream(options.seed, "present", "match", block, stage), SIDES[options.layout]
    kinds = cycle(product(rng.permutation(len(pools)).tolist(), rng.permutation(2).tolist()))
    size = sum(map(len, pools))
    for group, side in rng.permutation(list(islice(kinds, options.trials))).tolist():
        sample = _pick(pools[group], rng)
        same = options.match_to == "sample" or (stage == 0 and options.protocol == "prototype")
        fellows = [] if same else [row for row in pools[group] if row != sample]
        other = (group + 1 + int(rng.integers(len(pools) - 1))) % len(pools)
        pair = [_pick(pools[other], rng)]
        pair.insert(side, _pick(fellows or [sample], rng))
        yield Trial((sample, *pair), "match", block, sides[side], set_size=size)


def _pick(rows: list[int], rng: np.random.Generator) -> int:
    return rows[int(rng.integers(len(rows)))]
