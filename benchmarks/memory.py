"""A process's peak memory, on Linux. `getrusage` would count that of its parent too."""

import re
from pathlib import Path


def peak_megabytes():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def reset_peak():
    """Reset the peak to the memory that is now in use, and return that in megabytes."""
    Path("/proc/self/clear_refs").write_text("5")
    return peak_megabytes()
