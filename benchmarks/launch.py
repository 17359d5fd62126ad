"""``launch.py LIMIT COMMAND...`` runs a command, and prints its status, CPU time and peak memory last.

A child's peak memory starts at its parent's, so the parent must be a process as small as this one.
"""

import os
import resource
import sys

if __name__ == "__main__":
    limit, *command = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_CPU, (int(limit), int(limit)))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print("\n", os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, mebibytes)
