"""A computed map, and the files that it can be written to."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracgui.api.options import File, refuse_unknown
from fracgui.errors import InputError
from fracgui.export.data_files import table_columns
from fracgui.export.map_files import export_map
from fracgui.export.request import Export, FigureOptions
from fracgui.export.well_files import export_network_grids, export_profile
from fracgui.maps.style import LAYER_SETTINGS, MapStyle
from fracgui.maps.well_pages.image_log import well_columns
from fracgui.maps.well_pages.planning import plan_of
from fracgui.maps.wells.calibration import accepted_calibration


class Map:
    """A method's result at every node, as `Survey.map` returns it.

    Attributes
    ----------
    columns : dict of str to numpy.ndarray
        The columns of the CSV export, each with one entry per node.
    shape : tuple of int
        The number of nodes across the inlines and along them, for reshaping a column.
    branch : str
        How the 90° ambiguity was settled. Empty for a method that has none.
    warnings : tuple of str
        What to know before trusting the map.

    Examples
    --------
    >>> found = fracgui.open_survey("demo.fracgui").map(step=5)
    >>> p_value = found.columns["p_value"].reshape(found.shape)
    >>> p_value.ndim
    2
    """

    def __init__(self, export: Export) -> None:
        self._export = export
        columns = table_columns(export)
        self.columns: dict[str, NDArray[Any]] = {k: np.array(v) for k, v in columns.items()}
        self.shape: tuple[int, int] = export.result.lattice.shape
        self.branch: str = export.result.branch
        self.warnings: tuple[str, ...] = tuple(export.warnings)

    def save(self, path: File, **look: Any) -> list[str]:
        """Write the map as a table, a grid or a figure.

        Parameters
        ----------
        path : str or path
            The file to write. Its ending chooses the format, such as .csv, .tif, .shp or .png.
        **look
            The options of a figure or grid, such as `layer`, `title` and `dpi`.

        Returns
        -------
        list of str
            Warnings about the file, such as a missing coordinate system.

        Raises
        ------
        InputError
            If the ending, an option or the layer is unknown, or the file cannot be written.

        Examples
        --------
        >>> found = fracgui.open_survey("demo.fracgui").map(step=5)
        >>> found.save("map.csv")
        []
        """
        export = self._styled(look)
        layers = [look[name] for name in LAYER_SETTINGS if look.get(name)]
        refuse_unknown(layers, export.scene.columns, "layer")
        return export_map(export, Path(path))

    def wells(self) -> dict[str, NDArray[Any]]:
        """The map against each well, from its picks within the mapped interval.

        Returns
        -------
        dict of str to numpy.ndarray
            One entry per well: the two strikes with their intervals, the verdict, P10 with and
            without the Terzaghi correction, and the direction of stress. NaN is not known.

        Examples
        --------
        >>> wells = fracgui.open_survey("demo.fracgui").map().wells()
        >>> str(wells["well"][0])
        'DEMO-01'
        """
        return {name: np.array(each) for name, each in well_columns(self._export.scene).items()}

    def plan(
        self, corners: ArrayLike, path: File | None = None, **look: Any
    ) -> dict[str, NDArray[Any]]:
        """What a level well would cross, every 10 m from its heel to its toe.

        Parameters
        ----------
        corners : array_like
            (points, 2) map coordinates: the heel, any bends, and the toe.
        path : str or path, optional
            A .csv or .las file to write the profile to.
        **look
            As for `save`. With ``calibrate_to="p10"`` the profile is in fractures per metre.

        Returns
        -------
        dict of str to numpy.ndarray
            The strike, the angle to it, and the intensity crossed with its 95% band.

        Raises
        ------
        InputError
            If the lateral lies off the map, or the wells do not allow the calibration.

        Examples
        --------
        >>> found = fracgui.open_survey("demo.fracgui").map()
        >>> wells = found.wells()
        >>> profile = found.plan([(wells["x"][n], wells["y"][n]) for n in (0, 1)])
        >>> bool((profile["crossed_low"] <= profile["crossed_high"]).all())
        True
        """
        points = np.asarray(corners, float)
        if points.ndim != 2 or points.shape[1] != 2:
            raise InputError("corners", "They are no list of points.", "Give [(x, y), (x, y)].")
        export = self._styled(look)
        lateral = tuple(map(tuple, points.tolist()))
        export = replace(export, project=export.project.changed(lateral=lateral))
        if path is not None:
            export_profile(export, Path(path))
        return plan_of(export.scene).columns

    def save_grids(self, path: File, **look: Any) -> list[Path]:
        """Write the intensity and strike, with their errors, for a fracture-network model.

        Parameters
        ----------
        path : str or path
            An .irap or .zmap name. Each grid adds what it holds, as in NAME_strike.irap.
        **look
            As for `save`. With `calibrate_to` the intensity is the calibrated one.

        Returns
        -------
        list of pathlib.Path
            The grids.

        Raises
        ------
        InputError
            If the map has no intensity, or the wells do not allow the calibration.

        Examples
        --------
        >>> found = fracgui.open_survey("demo.fracgui").map()
        >>> found.save_grids("model.irap")[0].name
        'model_intensity.irap'
        """
        return export_network_grids(self._styled(look), Path(path))

    def _styled(self, look: Mapping[str, Any]) -> Export:
        refuse_unknown(look, {*MapStyle.model_fields, *FigureOptions.model_fields})
        old = self._export
        project = old.project.changed(style=old.project.style.changed(**look))
        export = replace(old, project=project, figure=old.figure.changed(**look))
        if look.get("calibrate_to", "off") != "off":
            accepted_calibration(export.screened, export.scene.wells)
        return export
