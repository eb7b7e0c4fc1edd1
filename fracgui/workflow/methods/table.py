"""The method table: every method by its key, in the order in which users see them."""

from fracgui.workflow.methods.standalone import STANDALONE, MethodTable

METHODS = MethodTable(*STANDALONE, "combined")
