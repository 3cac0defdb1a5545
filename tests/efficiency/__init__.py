"""Guards size at equal quality. See "Compression" in doc/building.md."""
