"""Work on a Dask cluster: the connection, and a build in shards."""
