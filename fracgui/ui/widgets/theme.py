"""The light and the dark look."""

from functools import lru_cache
from pathlib import Path

from PyQt6.QtCore import QCoreApplication
from PyQt6.QtGui import QColor, QIcon, QPalette
from PyQt6.QtWidgets import QApplication

from fracgui.maps.colours import LIGHT_ROLES, azimuth_colours
from fracgui.workflow.core.charts import Colour

LIGHT_GROUND = "#e4e8ee"  # around a map
_LIGHT = LIGHT_ROLES | {
    "window": "#eef1f5",
    "field": "#ffffff",
    "ground": LIGHT_GROUND,
    "found": "#12793f",
    "ticked": LIGHT_ROLES["accent"],
    "tint": "#e1ecfb",
    "notice": "#fdf1d7",
}
_DARK = {
    "paper": "#1b1f26",
    "ink": "#e3e7ee",
    "muted": "#9aa5b5",
    "faint": "#434c5a",
    "accent": "#5ea4ff",
    "second": "#f5a04a",
    "warning": "#ff8273",
    "window": "#262b34",
    "field": "#14171c",
    "edge": "#39414e",
    "ground": "#14171c",
    "found": "#5fd08f",
    "ticked": "#3479d6",
    "tint": "#23395a",
    "notice": "#4a3c1c",
}

_STYLE = """
QMainWindow::separator {{ background: {window}; width: 5px; height: 5px; }}
Welcome {{ background: {paper}; }}
QScrollArea, QWidget[role="sheet"] {{ background: {paper}; border: none; }}
QScrollBar {{ background: {paper}; border: none; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {faint}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QCheckBox::indicator {{ border: 1px solid {muted}; border-radius: 2px; background: {field};
                        width: 12px; height: 12px; }}
QCheckBox::indicator:checked {{ border-color: {ticked}; background: {ticked};
                                image: url("{tick}"); }}
QCheckBox::indicator:disabled {{ border-color: {faint}; }}
QCheckBox::indicator:checked:disabled {{ background: {faint}; }}
QDialog {{ background: {paper}; }}
QLabel#verdict {{ font-size: {large}pt; font-weight: 600; }}
QLabel#title {{ font-size: {huge}pt; font-weight: 600; }}
QToolBar {{ border: none; spacing: 3px; padding: 3px 6px; background: {window}; }}
QToolBar[role="sheet"] {{ background: {paper}; padding: 0; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px; }}
QToolButton:hover {{ border-color: {edge}; background: {paper}; }}
QToolButton:checked {{ background: {tint}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolButton[role="heading"] {{ font-weight: 600; background: none; border: none;
                               padding: 7px 0 1px 0; }}
*[role="primary"] {{ background: {accent}; color: {paper}; font-weight: 600; border: none;
                     border-radius: 4px; padding: 5px 12px; }}
*[role="primary"]:hover {{ background: {ink}; }}
*[role="primary"]:disabled {{ background: {faint}; }}
QPushButton[role="link"] {{ border: none; color: {accent}; text-align: left; padding: 3px 0; }}
QPushButton[role="link"]:disabled {{ color: {faint}; }}
QTabBar::tab {{ background: transparent; color: {muted}; padding: 4px 9px; border: none;
                border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {ink}; border-bottom-color: {accent}; }}
QTabWidget::pane {{ border: none; background: {paper}; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="warning"] {{ color: {second}; }}
QLabel[role="refused"] {{ color: {warning}; }}
QLabel[role="chip"] {{ background: {notice}; border-radius: 3px; padding: 2px 6px; }}
Banner {{ background: {notice}; }}
QStatusBar::item {{ border: none; }}
QProgressBar {{ border: none; background: {edge}; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QTreeView {{ border: none; background: {paper}; outline: 0; }}
QTreeView::item {{ padding: 3px 0; }}
QTreeView::item:selected {{ background: {tint}; color: {ink}; }}
QTreeView::branch {{ background: {paper}; }}
QLabel[role="group"] {{ color: {muted}; font-weight: 600; padding-top: 8px; qproperty-indent: 0; }}
QLabel[role="changed"], QCheckBox[role="changed"] {{ color: {accent}; font-weight: 600; }}
QLabel[role="panel"] {{ color: {muted}; font-weight: 600; }}
TitleBar {{ background: {paper}; }}
TitleBar QToolButton {{ padding: 0; }}
QToolButton[role="workspace"] {{ padding: 4px 9px; }}
QToolButton[role="workspace"]:checked {{ background: {paper}; color: {accent}; }}
QTableView {{ border: none; background: {paper}; gridline-color: {edge}; }}
QToolTip {{ background: {paper}; color: {ink}; border: 1px solid {edge}; padding: 4px; }}
"""

_TICK = Path(__file__).with_name("tick.svg").as_posix()

_roles = dict(_LIGHT)


def running_application() -> QApplication:
    application: object = QCoreApplication.instance()
    assert isinstance(application, QApplication)
    return application


def is_dark() -> bool:
    return _roles["paper"] == _DARK["paper"]


def apply_theme(dark: bool) -> None:
    _roles.update(_DARK if dark else _LIGHT)
    colour.cache_clear()
    role = QPalette.ColorRole
    palette = QPalette(colour("window"))
    for name, parts in {
        "window": (role.Window, role.Button, role.AlternateBase),
        "field": (role.Base,),
        "ink": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "muted": (role.PlaceholderText,),
        "accent": (role.Highlight, role.Link, role.Accent),
        "paper": (role.HighlightedText, role.ToolTipBase),
    }.items():
        for part in parts:
            palette.setColor(part, colour(name))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, colour("muted", 0.6))
    application = running_application()
    size = application.font().pointSizeF()
    sheet = _STYLE.format(**_roles, large=round(1.35 * size), huge=round(2.8 * size), tick=_TICK)
    if application.styleSheet() != sheet:
        application.setStyleSheet("")
        application.setStyle("Fusion")
        application.setPalette(palette)
        application.setStyleSheet(sheet)


@lru_cache(1024)
def colour(name: Colour, opacity: float = 1.0) -> QColor:
    """A role, "#rrggbb", or an azimuth. The result is shared: do not change it."""
    if isinstance(name, str):
        made = QColor(_roles.get(name, name))
    else:
        made = QColor(*azimuth_colours(name).tolist())
        made = made.lighter(118) if is_dark() else made
    made.setAlphaF(opacity)
    return made


def icon(name: str, role: str = "ink") -> QIcon:
    import qtawesome

    made: QIcon = qtawesome.icon(f"mdi6.{name}", color=colour(role), color_disabled=colour("faint"))
    return made
