"""Prints pip constraints that pin each dependency in a pyproject.toml to its lowest version."""

import re
import sys
from pathlib import Path

for name, version in re.findall(r'"([\w-]+)(?:\[\w+\])?>=([\d.]+)', Path(sys.argv[1]).read_text()):
    if name not in ("setuptools", "Cython"):  # which only build
        print(f"{name}=={version}")
