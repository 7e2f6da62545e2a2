"""Which operating system this is. Read it as `system.WINDOWS`, so that a test can change it."""

import sys

WINDOWS: bool = sys.platform == "win32"
