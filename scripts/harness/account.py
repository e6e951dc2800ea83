"""An ordinary user, for what must not run as root, and folders that this user can reach."""

import os
import pwd
import re
import stat
import sys
import tempfile
from pathlib import Path

# A socket's whole path must fit 107 bytes, and PGXS cannot quote every character.
USABLE_PARENT = re.compile(r"[\w/.-]{1,50}", re.ASCII)


def ordinary_user() -> pwd.struct_passwd:
    """The caller, unless that is root. `nobody`, unlike `postgres`, owns no cluster to damage."""
    return pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())


def as_ordinary_user() -> list[str]:
    """The start of a command line. The command stops even if this process is killed outright."""
    command = ["setpriv", "--pdeathsig=QUIT"]
    if os.geteuid() == 0:
        user = ordinary_user()
        command += [f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"]
    return command


def give_to_ordinary_user(folder: Path) -> None:
    if os.geteuid() == 0:
        user = ordinary_user()
        os.chown(folder, user.pw_uid, user.pw_gid)


def temporary_parent() -> Path:
    for name in (tempfile.gettempdir(), "/tmp", "/var/tmp"):
        folder = Path(name).resolve()
        reachable = all(each.stat().st_mode & stat.S_IXOTH for each in (folder, *folder.parents))
        if (
            USABLE_PARENT.fullmatch(str(folder))
            and (reachable or os.geteuid() != 0)
            and not os.statvfs(folder).f_flag & os.ST_NOEXEC
        ):
            return folder
    sys.exit("found no temporary folder that a server can run from; set TMPDIR to a short path")
