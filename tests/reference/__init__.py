"""A second decoder, written from doc/format.md alone, to show that the text is enough.

It is meant to be read beside the text, whose names and section numbers it keeps. It is slow.
"""
