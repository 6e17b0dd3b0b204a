"""Long tables, laid out here and handed to WeasyPrint as one box for each row.

WeasyPrint takes over a millisecond and 25 kB for each cell. It still gives the styles, the widths of the columns, the
heading and the page breaks, so a long table looks like a short one. This package uses its inner modules, and is to be
checked when WeasyPrint's pin is raised. Import it only after ``load_engine``.
"""
