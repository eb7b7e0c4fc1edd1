"""Reading a map: what lies under the pointer, and the ruler."""

import numpy as np

from fracgui.maps.scene import MapScene
from fracgui.survey.grid import BinGrid
from fracgui.workflow.core.wording import number_text, strike_text


def read_out_text(scene: MapScene, x: float, y: float, pointer_m: float) -> str:
    """A well is named if it lies within `pointer_m` of the place."""
    grid, layer, ticks = scene.study.geometry.grid, scene.layer, scene.ticks
    digits = 5 if grid.unit == "deg" else 0
    parts = [f"x {x:.{digits}f}   y {y:.{digits}f}"]
    if (under := grid.bin_at(x, y)) is not None:
        row, column = divmod(under, grid.shape[1])
        parts.append(f"IL {grid.inlines[row]}   XL {grid.crosslines[column]}")
    if (cell := layer.grid.bin_at(x, y)) is not None:
        parts.append(f"{layer.column.caption} {number_text(layer.values[cell], 4)}")
    if ticks and (node := ticks.grid.bin_at(x, y)) is not None and ticks.solid[node]:
        parts.append(f"strike {strike_text(ticks.strike_deg[node])}")
    if scene.style.show_wells and scene.study.wells:
        away = np.array([(well.x - x, well.y - y) for well in scene.study.wells])
        away_m = np.hypot(*(away * grid.metres_per_unit).T)
        if away_m.min() <= pointer_m:
            parts.append(scene.study.wells[int(away_m.argmin())].name)
    return "   ".join(parts)


def ruler_text(grid: BinGrid, start: tuple[float, float], end: tuple[float, float]) -> str:
    """The distance, and the bearing from grid north."""
    east, north = np.subtract(end, start) * grid.metres_per_unit
    if grid.unit == "bin":
        return f"{np.hypot(east, north):.1f} bins"
    bearing = round(float(np.degrees(np.arctan2(east, north)))) % 360
    return f"{np.hypot(east, north):,.0f} m towards {bearing:03d}°"
