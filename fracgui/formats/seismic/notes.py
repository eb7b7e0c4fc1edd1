"""Guesses and warnings, gathered while a file is opened."""

from fracgui.formats.reading import Notes

__all__ = ["Notes"]
