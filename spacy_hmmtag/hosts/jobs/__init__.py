"""Learning and tagging files, which the command line and Dask share."""
