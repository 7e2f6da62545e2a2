"""What workers announce reaches the terminal, and whoever listens in the parent."""

import pickle
import queue

from spikecat.core.progress import announce, listening, progress_bar, relayed


def test_a_workers_announcements_reach_the_bar_and_the_outer_listener(capsys):
    heard = queue.Queue()
    with listening(heard.put), progress_bar(3, "study", "subjects") as bar:
        bar.start_t -= 1  # as if the first second, in which no bar shows, had passed
        with relayed(bar) as listener, listening(pickle.loads(pickle.dumps(listener))):
            for doing in "building the network: 40%", "compiling", "":
                announce(doing)
                assert heard.get(timeout=20) == doing
    shown = capsys.readouterr().err
    assert "0/3 subjects" in shown and "building the network: 40%" in shown and "compiling" in shown
    assert not listener.path.exists()
