"""The Python interface. It is a thin layer over what the command line and the window use."""

from fracgui.api.fracture_map import Map
from fracgui.api.modelling import layer_from_las, write_synthetic
from fracgui.api.survey import Fit, Survey, open_survey
from fracgui.synthetics.feasibility import Trials, feasibility
from fracgui.synthetics.layered import LayeredModel
from fracgui.synthetics.pitfalls import interface_warnings
from fracgui.synthetics.reflectivity import exact_rpp, ruger_rpp
from fracgui.synthetics.rocks import Layer

__all__ = [
    "Fit",
    "Layer",
    "LayeredModel",
    "Map",
    "Survey",
    "Trials",
    "exact_rpp",
    "feasibility",
    "interface_warnings",
    "layer_from_las",
    "open_survey",
    "ruger_rpp",
    "write_synthetic",
]
