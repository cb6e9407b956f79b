"""Workers, Dask and the cache. Nothing here knows proteomics."""
