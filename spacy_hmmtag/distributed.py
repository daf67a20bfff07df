"""Learning, adapting and tagging files on a Dask cluster. Needs the extra `[dask]`."""

from spacy_hmmtag.hosts.dask.cluster import Cluster

__all__ = ["Cluster"]
