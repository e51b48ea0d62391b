"""`--user`: who programs run as, and the account that they find when they look themselves up."""

import os
import stat
import struct
from contextlib import suppress
from typing import NamedTuple

from ..errors import BadOption, Failure
from ..files.hostfiles import HostFiles
from ..options.board import guest_path
from ..options.types import User
from ..vm import files
from ..vm.agent import Agent

SET_USER = b"u"
GROUPS_MAX = 64
PASSWD, GROUP = "/etc/passwd", "/etc/group"
NEW_NAME = "user"


class Account(NamedTuple):
    """A line of /etc/passwd."""

    name: str
    password: str
    uid: str
    gid: str
    comment: str
    home: str
    shell: str


class Table:
    """/etc/passwd or /etc/group. A row's first field is a name, and its third an ID."""

    def __init__(self, agent: Agent, path: str, width: int) -> None:
        self._agent, self._path, self._text = agent, path, ""
        with suppress(Failure):
            self._text = os.fsdecode(files.read(agent, path))
        rows = (line.split(":") for line in self._text.splitlines())
        self.rows = [row for row in rows if len(row) == width and row[2].isdecimal()]

    def find(self, key: str) -> list[str] | None:
        """Return the row of a name or an ID. Only an ID may lack one."""
        row = next((row for row in self.rows if row[2 if key.isdigit() else 0] == key), None)
        if not row and not key.isdigit():
            raise BadOption(f"--user: the guest's {self._path} has no {key}; "
                            "give a number, like 1000")
        return row

    def add(self, number: str, *more: str) -> list[str]:
        is_taken = any(row[0] == NEW_NAME for row in self.rows)
        row = [NEW_NAME + number * is_taken, "x", number, *more]
        lines = [*self._text.splitlines(), ":".join(row), ""]
        files.write(self._agent, self._path, os.fsencode("\n".join(lines)))
        return row


def become(agent: Agent, user: User, env: dict[str, str], host: HostFiles) -> dict[str, str]:
    """Make later programs run as that user. Returns the variables that a login would set."""
    if share := host.share_with(PASSWD):
        raise BadOption(f"--user does not go with sharing {share}, as it may add an account there; "
                        "share less")
    accounts, groups = Table(agent, PASSWD, len(Account._fields)), Table(agent, GROUP, 4)
    known = accounts.find(user.name)
    group = user.group or (Account(*known).gid if known else user.name)
    gid = (groups.find(group) or groups.add(group, ""))[2]
    account = Account(*known or accounts.add(user.name, gid, "", f"/home/{NEW_NAME}", "/bin/sh"))
    others = [row[2] for row in groups.rows if account.name in row[3].split(",")]
    ids = [int(number) % 2**32 for number in (account.uid, gid, *dict.fromkeys([gid, *others]))]
    agent.request(SET_USER, 0, b"".join(struct.pack("<I", id) for id in ids[:2 + GROUPS_MAX]))
    login = {"USER": account.name, "LOGNAME": account.name, "HOME": account.home or "/",
             "XDG_RUNTIME_DIR": f"/run/user/{account.uid}"}
    for name in ("HOME", "XDG_RUNTIME_DIR"):
        # A daemon's account often names a home that cannot exist, such as /dev/null.
        with suppress(Failure):
            if not host.share_with(path := guest_path((login | env)[name].rstrip("/"))):
                files.write(agent, path, mode=stat.S_IFDIR | 0o700)
    return login
