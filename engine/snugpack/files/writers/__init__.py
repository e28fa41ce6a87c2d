"""One encoder for each export format. They return bytes; `files.export` puts those on the disk."""
