"""The report's files. Several processes may add to them at once, as under xdist."""

import fcntl
import hashlib
import io
import json
import os
import re
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import context
from ..errors import Failure
from ..files.saving import replacing
from ..screen.images import Image
from ..streams import say
from . import page
from .markup import STATIC
from .records import Entry, StoredImage

INDEX, FILES = "index.html", "gauley-files"
ASSETS = ("report.css", "report.js", "comparison.css", "comparison.js")
# An index.html with this near its beginning is ours, as are files with these names in FILES.
SIGNATURE, SIGNATURE_WITHIN_BYTES = b'<meta name="generator" content="Gauley">', 512
OWN_NAME = re.compile(r"[0-9a-f]{24}(\.small)?\.(png|txt|json)")
THUMBNAIL_PIXELS, LARGEST_OWN_THUMBNAIL_PIXELS = 240, 800
WAITING_IMAGES_MAX = 16


def _name_for(data: bytes) -> str:
    """Equal contents get equal names, so each is stored once."""
    return hashlib.sha256(data).hexdigest()[:24]


class Directory:
    def __init__(self, path: str) -> None:
        """Replaces the report of an earlier run with an empty one, or fails if it cannot."""
        self._root = Path(path).absolute()
        self.name = context.shorten(path)
        self.index = os.path.join(self.name, INDEX)
        self._has_complained = False
        # Images are encoded in the background, so that the test's timing stays as it is.
        self._encoder = ThreadPoolExecutor(1)
        self._queue_slots = threading.Semaphore(WAITING_IMAGES_MAX)
        try:
            self._check_index()
            (self._root / FILES).mkdir(parents=True, exist_ok=True)
            with self._locked() as run_file:
                if run_file.read() != context.run_id:
                    self._start_afresh()
                    run_file.truncate(0)
                    run_file.write(context.run_id)
        except OSError as error:
            raise Failure(f"cannot write the report to {self.name}: {error.strerror}; "
                          "choose another directory") from None

    def is_at(self, path: str) -> bool:
        return os.path.realpath(path) == os.path.realpath(self._root)

    def _check_index(self) -> None:
        with suppress(FileNotFoundError), open(self._root / INDEX, "rb") as file:
            if SIGNATURE not in file.read(SIGNATURE_WITHIN_BYTES):
                raise Failure(f"{self.index} is not a report of Gauley's, so it will not be "
                              "replaced; choose another directory")

    @contextmanager
    def _locked(self) -> Iterator[io.TextIOWrapper]:
        """Gives the file that names the run whose report this is."""
        with open(self._root / FILES / "run-id", "a+", errors="replace") as file:
            with suppress(OSError):     # some network file systems have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
            file.seek(0)
            yield file

    def _own_files(self) -> list[Path]:
        return [path for path in (self._root / FILES).iterdir() if OWN_NAME.fullmatch(path.name)]

    def _start_afresh(self) -> None:
        self._write(INDEX, page.index([], is_finished=False).encode())
        for path in self._own_files():
            path.unlink()
        for name in ASSETS:
            self._write(f"{FILES}/{name}", (STATIC / name).read_bytes())

    def _write(self, name: str, data: bytes) -> None:
        with replacing(str(self._root / name)) as file:
            file.write(data)

    @contextmanager
    def _trying(self) -> Iterator[None]:
        """A report that cannot be finished, as on a full disk, changes no verdict."""
        try:
            yield
        except (Failure, OSError) as error:
            if not self._has_complained:
                self._has_complained = True
                say(f"the report is incomplete: {error}")

    def _store_image(self, image: Image.Image) -> StoredImage:
        stem = f"{FILES}/{_name_for(repr((image.mode, image.size)).encode() + image.tobytes())}"
        is_large = max(image.size) > LARGEST_OWN_THUMBNAIL_PIXELS
        stored = StoredImage(f"{stem}.png", f"{stem}{'.small' * is_large}.png", *image.size)
        with self._trying():
            if not (self._root / stored.path).exists():
                versions = {stored.path: image}
                if is_large:
                    versions[stored.thumbnail] = image.reduce(max(image.size) // THUMBNAIL_PIXELS)
                for name, version in versions.items():
                    with replacing(str(self._root / name)) as file:
                        version.save(file, "PNG")
        return stored

    def add_image(self, image: Image.Image) -> "Future[StoredImage]":
        self._queue_slots.acquire()
        try:
            future = self._encoder.submit(self._store_image, image.copy())
        except RuntimeError:    # Python is exiting, and runs no more threads
            future = Future()
            future.set_result(self._store_image(image))
        future.add_done_callback(lambda _: self._queue_slots.release())
        return future

    def add_text(self, text: str) -> str:
        """Returns the file's path. Its byte-order mark tells a browser that it is UTF-8."""
        data = text.encode("utf-8-sig")
        name = f"{FILES}/{_name_for(data)}.txt"
        with self._trying():
            self._write(name, data)
        return name

    def add_entry(self, entry: Entry) -> None:
        data = json.dumps(page.EntryPage(entry, self).render()).encode()
        with self._trying():
            self._write(f"{FILES}/{_name_for(data)}.json", data)

    def publish(self, is_finished: bool = True) -> None:
        """Write index.html, with the entries that all processes have added so far."""
        with self._trying(), self._locked():
            entries = [page.Rendered(*json.loads(path.read_bytes()))
                       for path in self._own_files() if path.suffix == ".json"]
            self._write(INDEX, page.index(entries, is_finished).encode())
