import base64

import pandas as pd
import pytest
from presentation.person import PICTURE, begin, finish

from spikecat import Bubbles, Presentation, SpikecatError


def bubbles(**options):
    return Bubbles(count=2, levels=2, pixels=32, **options).make()


def trials_of(stimuli, folder, **options):
    """The trials, with the right choice as `match` and the other one's category as `foil`."""
    table = pd.read_csv(Presentation(task="match", **options).save(stimuli, folder).conditions)
    left = table["answer"] == "left"
    return table.assign(
        match=table["left_stimulus"].where(left, table["right_stimulus"]),
        match_category=table["left_category"].where(left, table["right_category"]),
        foil=table["right_category"].where(left, table["left_category"]),
    )


@pytest.mark.parametrize(("prototypes", "sizes"), [(1, [2, 4, 8, 10]), (2, [4, 8, 16, 20])])
def test_the_set_doubles_from_the_prototypes(prototypes, sizes, tmp_path):
    table = trials_of(bubbles(prototypes=prototypes), tmp_path, blocks=6, trials=40)
    assert sorted(set(table["set_size"])) == sizes
    assert (table["match_category"] == table["sample_category"]).all()
    assert (table["foil"] != table["sample_category"]).all()
    assert set(table.groupby(["block", "set_size", "sample_category", "answer"]).size()) == {10}
    first, second = (table.loc[table["set_size"] == size] for size in sizes[:2])
    assert set(first["sample_item"]) == {"prototype"}
    assert set(second["sample_level"]) == {0, 1}
    assert second["sample_stimulus"].nunique() == sizes[1]
    assert ((table["match"] == table["sample_stimulus"]) == (table["set_size"] == sizes[0])).all()
    if prototypes > 1:
        assert set(second.query("sample_level == 1")["sample_prototype"]) == {"A", "A2", "B", "B2"}


@pytest.mark.parametrize("match_to", ["category", "sample"])
def test_the_exemplar_protocol_never_shows_a_prototype(match_to, tmp_path):
    table = trials_of(bubbles(categories=3), tmp_path, protocol="exemplar", match_to=match_to)
    assert (len(table), set(table["set_size"])) == (100, {12})
    assert "prototype" not in table.filter(like="_item").to_numpy()
    assert set(table["match"] == table["sample_stimulus"]) == {match_to == "sample"}
    assert table.groupby("sample_category")["foil"].nunique().tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay": 2}, "--delay belongs to --task match"),
        ({"task": "match", "use": "A"}, "two groups or more"),
        ({"task": "match", "protocol": "exemplar", "criterion": 0.5}, "never grows"),
        ({"task": "match", "blocks": 1000}, "over 20,000 trials"),
    ],
    ids=str,
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(SpikecatError, match=message):
        Presentation(**options).page(bubbles())


def test_a_persons_set_grows_only_after_a_block_at_the_criterion(page, tmp_path):
    times = {"pause": 0, "feedback": 0, "sample": 0.05, "delay": 0.05}
    saved = Presentation(task="match", blocks=4, trials=4, **times).save(bubbles(), tmp_path)
    category = {  # of each picture, by its file's name: 0001-A-base.png
        base64.b64encode(path.read_bytes()).decode(): path.name.split("-")[1]
        for path in (tmp_path / "psychopy-pictures").iterdir()
    }
    page.add_init_script("""new MutationObserver(() => {
        const shown = document.querySelectorAll("#pictures img");
        if (shown.length === 1) window.sample = shown[0].src;
    }).observe(document, { childList: true, subtree: true })""")

    def play(*outcomes):
        page.keyboard.press("Space")
        for right in outcomes:
            pair = page.wait_for_function(f"document.querySelector('{PICTURE}:nth-child(2)')")
            sample, last = page.evaluate("last => [window.sample, last.src]", pair)
            belongs = category[sample.partition(",")[2]] == category[last.partition(",")[2]]
            page.keyboard.press("ArrowRight" if belongs == right else "ArrowLeft")
            page.wait_for_function("picture => !picture.isConnected", arg=pair)

    begin(page, saved.page)
    play(1, 1, 1, 1, 1, 0)
    page.reload()
    page.get_by_text("Kept so far: 6 trials").wait_for()
    table = finish(page, tmp_path / "out.csv", lambda: play(1, 1, *[1] * 8))
    assert len(table) == saved.trials == 16
    blocks = table.groupby("block")
    assert blocks["correct"].sum().tolist() == [4, 3, 4, 4]
    assert blocks["set_size"].first().tolist() == [2, 4, 4, 8]
    assert table["novel"][0] == 1 and table["novel"][1:4].sum() == 0
    assert table[["sample_ms", "delay_ms"]].to_numpy().min() >= 30
