"""Turns a file's bytes into text."""

from dadgame.io.files import File


def decode(file: File) -> str:
    """The text."""
    return file.data.decode("utf-8-sig")
