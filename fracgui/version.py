"""The release number, read by the build and recorded in every export."""

__version__ = "0.2.2"
