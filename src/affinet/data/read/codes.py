"""The `codes` setting: which values mean a tie, no tie, or a missing cell."""

import math
from collections.abc import Mapping
from typing import Any

from affinet.core.errors import AffinetError, suggestion
from affinet.data.read.cells import loose, texts

MEANINGS = {"tie": 1.0, "none": 0.0, "missing": math.nan}


class Codes:
    def __init__(self, setting: Any, key: str) -> None:
        if not isinstance(setting, Mapping) or not texts(setting.get("tie", [])):
            raise AffinetError(f"{key}.codes must list the values that mean a tie under `tie`, or else be false.")
        self.key = key
        self._exact: dict[str, str] = {}
        for meaning, listed in setting.items():
            if meaning not in MEANINGS:
                raise AffinetError(f"{key}.codes has no list {meaning!r}. {suggestion(str(meaning), MEANINGS)}")
            for code in texts(listed):
                if self._exact.setdefault(code, meaning) != meaning:
                    raise AffinetError(f"{key}.codes lists {code!r} under {self._exact[code]} and {meaning}. Keep one.")
        self._alike = {loose(code): meaning for code, meaning in self._exact.items()}

    def value(self, text: str) -> float | None:
        """1, 0 or NaN, and None for a value that is not listed. Case and the format of a number do not count."""
        meaning = self._exact.get(text) or self._alike.get(loose(text))
        return None if meaning is None else MEANINGS[meaning]

    def unlisted(self, text: str, place: str) -> str:
        return f"{text!r} {place} is not listed in {self.key}.codes. Add it to tie, none or missing."
