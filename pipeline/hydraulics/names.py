"""Finding the nodes and pipes that a user names."""

from collections.abc import Sequence

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.tabular.names import fold


class Names:
    """An id matches as written or, if that leaves no doubt, whatever its case and accents."""

    def __init__(self, names: Sequence[str], kind: str, model: str) -> None:
        self._kind, self._model = kind, model
        self._exact = {name: place for place, name in enumerate(names)}
        self._folded: dict[str, list[int]] = {}
        for name, place in self._exact.items():
            self._folded.setdefault(fold(name), []).append(place)

    def place_of(self, name: str, where: str) -> int:
        if name in self._exact:
            return self._exact[name]
        alike = self._folded.get(fold(name), [])
        if len(alike) == 1:
            return alike[0]
        if self._kind == "pipe":
            fault = msg("there is no pipe '{pipe}' in {file}.", pipe=name, file=self._model)
        else:
            fault = msg("there is no node '{node}' in {file}.", node=name, file=self._model)
        raise InputError((where or msg("Input")) + ": " + fault + did_you_mean(name, self._exact))
