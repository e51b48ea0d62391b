"""Read the guest's status files, such as /dev/clock, with few requests.

The launcher polls the same few files after every step of the virtual clock. Once that clock has
stopped, every thread in the guest sleeps, so the files stay as they are until something disturbs
the guest. One request then fetches them all.
"""

from collections.abc import Callable, Sequence


class StatusCache:
    def __init__(self, read_files: Callable[[Sequence[str]], list[bytes]]) -> None:
        self.is_enabled = False     # False if the guest can get input that the launcher cannot see
        self._read_files = read_files
        self._paths: list[str] = []
        # A new dictionary for each time that the guest comes to rest, and None in between.
        self._contents: dict[str, bytes] | None = None

    def note_rest(self) -> None:
        self._contents = {} if self.is_enabled else None

    def note_disturbance(self) -> None:
        self._contents = None

    def is_at_rest(self) -> bool:
        return self._contents is not None

    def read(self, path: str) -> bytes:
        contents = self._contents
        if contents is None:
            return self._read_files([path])[0]
        if path not in contents:
            paths = sorted({*self._paths, path} - contents.keys())
            contents.update(zip(paths, self._read_files(paths)))
            self._paths = sorted({*self._paths, path})
        return contents[path]
