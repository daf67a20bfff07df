"""A model at work on files: what the command line does in one process, and Dask in many."""
