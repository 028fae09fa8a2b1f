"""One piece of advice for a family of files, in place of one for each."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pipeline.errors import first_few
from pipeline.message import joined

_FILES = re.compile(r"(?m)^files = .*$")


def for_families(remarks: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """`remarks` are files, each with a sentence. Those that differ only in figures go together.

    The first one's sentence stands for them all, with its rule once for each other pattern.
    """
    families: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for file, text in remarks:
        sentence, _, rule = text.partition("[[exports]]")
        families[re.sub(r"\d+", "", sentence) + _FILES.sub("", rule)].append((file, text))
    for family in families.values():
        rules = dict.fromkeys(
            text[text.index("[[exports]]") :] for _, text in family if "\n[[exports]]" in text
        )
        further = (re.sub(r"(?m)  # .*$", "", rule) for rule in list(rules)[1:])
        yield (
            first_few([file for file, _ in family], 1 if len(family) > 3 else 3),
            joined([family[0][1], *further], "\n"),
        )
