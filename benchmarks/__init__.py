"""Speed measurements: ``make bench``, or ``make bench ARGS=name`` for one group."""
