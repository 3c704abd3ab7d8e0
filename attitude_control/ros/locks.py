"""File locks, for processes that start together and cannot yet see each other through ROS."""

import fcntl
import hashlib
import os
import tempfile
from pathlib import Path

_held: dict[Path, int] = {}


def _path(key: str) -> Path:
    key = f"{int(os.environ.get('ROS_DOMAIN_ID') or 0)} {key}"
    name = f"attitude_stack-{os.getuid()}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.lock"
    return Path(tempfile.gettempdir(), name)


def take_lock(key: str) -> str:
    """Hold a name in this ROS domain until the process ends. Gives the id of any earlier holder."""
    file = os.open(_path(key), os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        holder = os.read(file, 20).decode().strip()
        os.close(file)
        return holder or "unknown"
    os.write(file, f"{os.getpid():<20}".encode())
    _held[_path(key)] = file
    return ""


def release_lock(key: str) -> None:
    """Give up a name, if this process holds it."""
    if (file := _held.pop(_path(key), None)) is not None:
        os.close(file)
