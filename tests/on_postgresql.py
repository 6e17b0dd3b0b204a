"""Runs pytest with a PostgreSQL of its own as the database: ``python -m tests.on_postgresql tests/web``."""

import os
import subprocess
import sys

import pytest

from tests.servers import postgresql

try:
    with postgresql() as url:
        environment = os.environ | {"LABUNCERT_TEST_DATABASE_URL": url}
        sys.exit(subprocess.run([sys.executable, "-m", "pytest", *sys.argv[1:]], env=environment).returncode)
except pytest.skip.Exception as absent:
    print(f"Skipped: {absent}")
