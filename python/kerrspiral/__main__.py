"""The `kerrspiral` command."""

import os
import signal
import sys

from . import _native


def _fill_closed_streams() -> None:
    """A closed standard stream would give its number to a file of results, and warnings would go there."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


def main() -> int:
    """Run the command line and return its exit status."""
    _fill_closed_streams()
    # Python's handler would hold Ctrl-C back until the command ends. Its files survive being killed.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["kerrspiral", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
