"""Holding slow work in the middle, so that a test can be careless at a known moment."""

import threading

from PyQt6.QtWidgets import QApplication


class Gate:
    """Calls of `module.name` wait here until `open`, after the first `let_through` of them."""

    def __init__(self, monkeypatch, module, name, let_through=0):
        self.calls, self._reached, self._open = 0, threading.Event(), threading.Event()
        work = getattr(module, name)

        def held(*arguments):
            self.calls += 1
            if self.calls > let_through:
                self._reached.set()
                assert self._open.wait(60)
            return work(*arguments)

        monkeypatch.setattr(module, name, held)

    def wait_until_reached(self, qtbot):
        qtbot.waitUntil(self._reached.is_set, timeout=60_000)
        QApplication.processEvents()

    def open(self):
        self._open.set()
