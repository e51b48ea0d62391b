"""Search a program's output for a regular expression, from where the last search matched."""

import re
from typing import AnyStr, Generic

from ..errors import BadOption
from .spool import Spool

# A search that is repeated starts this far before the new output, and so takes a bounded time.
LONGEST_MATCH_BYTES = 1 << 20


class Search(Generic[AnyStr]):
    def __init__(self, pattern: AnyStr | re.Pattern[AnyStr], spools: list[Spool]) -> None:
        if not isinstance(pattern, (str, bytes, re.Pattern)):
            raise BadOption(f"{pattern!r:.40} is no pattern; give a regular expression")
        try:
            self.regex: re.Pattern[AnyStr] = (pattern if isinstance(pattern, re.Pattern)
                                              else re.compile(pattern, re.MULTILINE))
        except (re.error, OverflowError, RecursionError) as error:
            raise BadOption(f"{pattern!r:.80} is no regular expression: {error}; "
                            "for plain text, use re.escape") from None
        self.match: re.Match[AnyStr] | None = None
        self._searched_bytes = dict.fromkeys(spools, -1)

    def has_matched(self) -> bool:
        """Look at what is new. The first match uses up its stream's output as far as its end."""
        for spool, searched_bytes in self._searched_bytes.items():
            if not self.match and (size := spool.size()) > searched_bytes:
                self._search(spool, max(spool.matched_bytes, searched_bytes - LONGEST_MATCH_BYTES))
                self._searched_bytes[spool] = size
        return bool(self.match)

    def _search(self, spool: Spool, start: int) -> None:
        """The byte before `start` is read too, to tell whether a line or a word begins there."""
        skipped = min(start, 1)
        data = spool.read(start - skipped)
        if isinstance(self.regex.pattern, bytes):
            self.match = self.regex.search(data, skipped)
            used = self.match and data[:self.match.end()]
        else:
            # Bytes that are not UTF-8 keep their length this way.
            text = data.decode(errors="surrogateescape")
            self.match = self.regex.search(text, skipped)
            used = self.match and text[:self.match.end()].encode(errors="surrogateescape")
        if used:
            spool.matched_bytes = start - skipped + len(used)
