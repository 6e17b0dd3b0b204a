"""Runs several commands in one process, as each start of one takes seconds. Prints their [status, output] as JSON."""

import contextlib
import io
import json
import os
import sys

import django
from django.core.management import CommandError, call_command

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "labuncert.settings"
    django.setup()
    outcomes = []
    for arguments in json.loads(sys.argv[1]):
        with contextlib.redirect_stdout(io.StringIO()) as said:
            try:
                call_command(*arguments)
                outcomes.append([0, said.getvalue().strip()])
            except CommandError as error:
                outcomes.append([error.returncode, str(error)])
    print(json.dumps(outcomes))
