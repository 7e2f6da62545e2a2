"""Runs a fit's searches on this machine or a cluster, and keeps them so that it can resume."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass

from ...core.parallel import spread, spread_on_cluster
from ...core.progress import progress_bar
from ...running.runner import Progress
from ...storage.unfinished import Unfinished
from .candidates import Candidate
from .likelihood import Likelihood, Participant
from .optimizer import Minimum
from .search import Attempt, take_turn

Pair = tuple[Candidate, Participant]


@dataclass(frozen=True)
class Campaign:
    """How the searches are run. Only `seed` and `starts` bear on what they find."""

    seed: int
    starts: int
    jobs: int
    scheduler: str | None
    progress: Progress
    unfinished: Unfinished | None

    def fit(self, pairs: list[Pair], label: str) -> list[Minimum]:
        """The best of the searches for each of the `pairs`. `label` names the bar and the files."""
        groups = [self._attempts(f"{label}-{number}", *pair) for number, pair in enumerate(pairs)]
        places = {each.name: (group, each.start) for group in groups for each in group}
        shares, done = sum(map(_share_done, groups)), sum(map(_is_done, groups))
        show = self.progress is True
        with progress_bar(len(pairs), label, "fits", show=show, done=done) as bar:
            bar.miniters, bar.dynamic_miniters = 0, False  # steps are fractions of a fit
            while waiting := [each for group in groups for each in group if not each.found]:
                with closing(self._take_turns(waiting)) as turns:
                    for name, arrays in turns:
                        if self.unfinished:
                            self.unfinished.save_piece(name, arrays)
                        group, start = places[name]
                        shares -= _share_done(group)
                        group[start] = group[start].resumed(arrays)
                        shares += _share_done(group)
                        done += _is_done(group)
                        bar.n = done if shares - done < 1e-6 else round(shares, 3)
                        bar.update(0)
                        if callable(self.progress) and _is_done(group):
                            self.progress(done, len(pairs))
        return [_best(group) for group in groups]

    def _attempts(self, name: str, candidate: Candidate, person: Participant) -> list[Attempt]:
        attempts = []
        for start in range(self.starts if candidate.size else 1):
            attempt = Attempt(f"{name}-{start}", candidate, person, self.seed, start)
            kept = self.unfinished.load_piece(attempt.name) if self.unfinished else None
            attempts.append(attempt.resumed(kept) if kept else attempt)
        return attempts

    def _take_turns(self, waiting: list[Attempt]) -> Generator[tuple[str, dict], None, None]:
        begun = any(each.losses for each in waiting)
        if not begun:  # compile, and meet any error in the settings, before the workers start
            for each in {each.candidate.model.name: each for each in waiting}.values():
                Likelihood(each.candidate.model, each.person).nll({})
        if self.scheduler is not None:
            return spread_on_cluster(take_turn, waiting, self.scheduler)
        # One person's first turns may well be over before workers could start.
        searches = sum(bool(each.candidate.size) for each in waiting)
        worthwhile = searches > (1 if begun else self.starts)
        return spread(take_turn, waiting, self.jobs if worthwhile else 1, ordered=False)


def _is_done(group: list[Attempt]) -> bool:
    return all(attempt.found for attempt in group)


def _share_done(group: list[Attempt]) -> float:
    return sum(attempt.share_done() for attempt in group) / len(group)


def _best(group: list[Attempt]) -> Minimum:
    ends = [attempt.found for attempt in group if attempt.found]
    best = min(ends, key=lambda end: end.loss)
    return best._replace(evaluations=sum(end.evaluations for end in ends))
