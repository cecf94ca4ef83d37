"""Takes on disk, and the files that are written from a take."""
