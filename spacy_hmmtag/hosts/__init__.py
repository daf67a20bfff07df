"""The programs that call a model: spaCy, NLTK, the command line and Dask."""
