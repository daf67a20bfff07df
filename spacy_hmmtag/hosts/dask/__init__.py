"""The Dask host. It needs the extra `[dask]`."""

try:
    import distributed as _  # noqa: F401
except ImportError as error:
    raise ModuleNotFoundError(
        "Working on a cluster needs Dask. Install this package with its extra [dask], or run "
        "pip install 'dask[distributed]'.",
        name="distributed",
    ) from error
