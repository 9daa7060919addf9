"""Runs many claims at once: loading, worker processes, citation order, the cache and Dask."""
