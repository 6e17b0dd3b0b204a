import importlib
import os
import platform
import sys

import django

from labuncert.operations.database import migrate_if_needed

GROUPS = ["editor", "reports", "peers", "growth", "imports", "charts", "storage", "recalculation", "audit"]
GROUPS += ["analytes", "pack", "samples", "load", "home", "day"]

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"  # a throwaway installation
django.setup()
migrate_if_needed()
print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores; medians")
for name in sys.argv[1:] or GROUPS:
    group = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{group.__doc__}")
    group.run()
