#!/usr/bin/env python3
"""The same as the installed ``labuncert`` command."""

from labuncert.cli import main

if __name__ == "__main__":
    main()
