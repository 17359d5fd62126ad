"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import stat
from contextlib import suppress

from ..errors import InputError


def _replace(file: str, data: bytes) -> None:
    mode = os.stat(file).st_mode if os.path.exists(file) else None
    if mode is not None and not stat.S_ISREG(mode):
        # A pipe or a device, such as /dev/stdout, has no content to lose and must not be replaced.
        with open(file, "wb") as stream:
            stream.write(data)
        return
    if mode is not None and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    target = os.path.realpath(file)
    draft = os.path.join(os.path.dirname(target), f".iriimai-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if mode is not None:
                os.chmod(draft, stat.S_IMODE(mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write all of `content` (text as UTF-8) or nothing. Links are followed and permissions kept."""
    file = os.fspath(path)
    try:
        _replace(file, content.encode() if isinstance(content, str) else content)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write it: {getattr(error, 'strerror', None) or error}", file) from None
