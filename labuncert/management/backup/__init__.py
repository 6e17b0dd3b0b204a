"""One file with all of an installation's data, which either kind of database can write and read."""
