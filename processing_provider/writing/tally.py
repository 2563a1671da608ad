"""How many glaciers drew each kind of warning or failure."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from ...ela_plugin.messages.message import kind_of

#: A line shows no more of a message, since names and lists may follow.
_WORDS_SHOWN = 10


class Tally:
    def __init__(self) -> None:
        self._messages: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, error: str, warnings: Sequence[str]) -> None:
        """Count one glacier: once for its failure, or else once for each kind of its warnings."""
        for kind, text in {kind_of(each): each for each in ([error] if error else warnings)}.items():
            self._messages["failed" if error else "warned", kind].append(text)

    def lines(self) -> list[str]:
        """A line of the log for each kind, as "3 warned: The outline has # large separate parts"."""
        counts: Counter[tuple[str, str]] = Counter()
        for (outcome, _), texts in self._messages.items():
            counts[outcome, _shared_opening(texts)] += len(texts)
        ranked = sorted(counts.items(), key=lambda item: (item[0][0], -item[1], item[0][1]))
        return [f"{count} {outcome}: {opening}" for (outcome, opening), count in ranked]


def _shared_opening(texts: Sequence[str]) -> str:
    """The first clause of messages of one kind, with # for each word in which they differ."""
    shown: list[str] = []
    for words in zip(*map(str.split, texts)):
        if len(shown) == _WORDS_SHOWN:
            return " ".join(shown) + " …"
        shown.append(words[0] if len(set(words)) == 1 else "#")
        if words[0].endswith((".", ":", ";")):
            break
    return " ".join(shown).rstrip(".:;")
