import gc
import threading

import psutil
import pytest
from PyQt6.QtCore import QCoreApplication, QEvent

from fracgui.ui.shell.window import MainWindow
from tests.support.driver import Driver


@pytest.fixture
def start(qtbot, monkeypatch):
    """Starts windows. At the end no thread or process may be left, nor an error have been shown."""
    drivers, earlier = [], set(psutil.Process().children())
    # What earlier tests have left is set aside, so that the collection at the end is short.
    gc.collect()
    gc.freeze()

    def start():
        drivers.append(Driver(qtbot, MainWindow(), monkeypatch))
        return drivers[-1]

    yield start
    for driver in drivers:
        assert "went wrong inside" not in driver.window.banner.text.text()
        driver.window.close_now()
        driver.window.deleteLater()
    drivers.clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("fracgui")]
    assert set(psutil.Process().children()) <= earlier


@pytest.fixture
def user(start, demo):
    """Someone with the demo open."""
    driver = start()
    driver.drop(demo)
    return driver
