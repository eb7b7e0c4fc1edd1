"""Modelling that reads or writes files."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from fracgui.api.options import File, plain_errors
from fracgui.errors import InputError
from fracgui.formats.las import read_las
from fracgui.project.demo import make_layered
from fracgui.synthetics.blocking import block_layer
from fracgui.synthetics.layered import LayeredModel
from fracgui.synthetics.rocks import Layer


@plain_errors()
def layer_from_las(path: File, top_m: float, base_m: float, **cracks: Any) -> Layer:
    """Block a well log between two depths into one layer, by the average of Backus (1962).

    Parameters
    ----------
    path : str or path
        A LAS file with P and S velocity or slowness, and density.
    top_m, base_m : float
        The interval, in metres. Depths are vertical if the log has such a curve, else measured.
    **cracks
        Further fields of `Layer`, such as `crack_density` and `strike_deg`.

    Returns
    -------
    Layer

    Raises
    ------
    InputError
        If a curve is missing, or less than half of the interval is logged.

    Warns
    -----
    UserWarning
        For each fault that the reader finds in the log.

    Examples
    --------
    >>> reservoir = fracgui.layer_from_las("log.las", 1800, 1801, crack_density=0.05)
    >>> reservoir.vs_m_s < reservoir.vp_m_s
    True
    """
    reading = read_las(path)
    log = reading.value
    if log.vs_m_s is None or log.density_kg_m3 is None:
        lacking = "shear" if log.vs_m_s is None else "density"
        remedy = "Choose a log that has one, or make the Layer from your own values."
        raise InputError(path, f"It has no {lacking} curve.", remedy)
    for warning in reading.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    host = block_layer(log.depth_m, log.vp_m_s, log.vs_m_s, log.density_kg_m3, top_m, base_m)
    return replace(host, **cracks)


def write_synthetic(model: LayeredModel, folder: File) -> Path:
    """Write a synthetic survey over flat layers: gathers, horizons, velocities and the truth.

    Parameters
    ----------
    model : LayeredModel
        The layers and the acquisition.
    folder : str or path
        Where to write. An earlier model there is replaced; other files are never written over.

    Returns
    -------
    pathlib.Path
        The project file, for `open_survey` or the window.

    Examples
    --------
    >>> layers = fracgui.Layer(3300, 1800, 2380), fracgui.Layer(3800, 2120, 2520, 0.08)
    >>> model = fracgui.LayeredModel(layers, thicknesses_m=(1500,), bins=(3, 3))
    >>> len(fracgui.open_survey(fracgui.write_synthetic(model, "model")).inlines)
    3
    """
    return make_layered(model, Path(folder))
