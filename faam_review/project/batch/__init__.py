"""Run a function on many pages: in threads here, or on a Dask cluster. It knows nothing of the store or of scans."""
