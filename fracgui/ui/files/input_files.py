"""Loading the files of the open survey, with the questions that come up."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import cast

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.tables import TableKind
from fracgui.formats.tables.table_options import WELL_KINDS
from fracgui.project.overlays import extras_of
from fracgui.project.project import Project
from fracgui.project.project_study import load_study
from fracgui.ui.context import Context
from fracgui.ui.dialogs.seismic import SeismicDialog
from fracgui.ui.dialogs.table import TableDialog
from fracgui.ui.live.jobs import Job
from fracgui.ui.live.mapping import LOAD
from fracgui.ui.widgets.questions import confirm
from fracgui.workflow.core.inputs import (
    HORIZON,
    SEISMIC,
    WELL_FILE,
    Input,
    Inputs,
    SeismicInput,
    SlotError,
    TableInput,
    paths_of,
    slot_title,
    table_kind,
)
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.processing.flatness import nmo_warning

_MOST_WARNINGS = 3


class InputFiles:
    def __init__(self, context: Context, open_log: Callable[[Path], None]) -> None:
        self._context, self._space, self._jobs = context, context.workspace, context.jobs
        self._banner, self._open_log = context.banner, open_log
        self.failure: InputError | None = None  # the last input that could not be read

    def choose_input(self, slot: str) -> None:
        """`slot` may be the bare horizon prefix, for a new horizon."""
        title = slot_title(slot).lower()
        if paths := self._context.chooser.to_open(slot.partition(":")[0], f"Load {title}"):
            kind = table_kind(slot)
            if kind is None:
                self._ask(slot, SeismicInput(paths=tuple(paths)), partial(self._add_input, slot))
            else:
                self._add_each([(path, kind) for path in paths], slot)

    def _add_each(self, files: Sequence[tuple[Path, str | None]], slot: str | None = None) -> None:
        if not files:
            return
        (path, kind), rest = files[0], partial(self._add_each, files[1:], slot)
        if kind == "log":
            self._open_log(path)
            rest()
        elif not self._space.is_open:
            self._banner.show_message(
                f"{path}: It is not seismic. Open the SEG-Y file first, then add this to it."
            )
        else:
            dialog = TableDialog(
                self._context.parent,
                self._jobs,
                TableInput(path=path.absolute()),
                cast(TableKind | None, kind),
                slot is None,
            )

            def accept() -> None:
                own = WELL_FILE if dialog.kind in WELL_KINDS else slot
                self._add_input(own or dialog.kind.replace("horizon", HORIZON), dialog.given, rest)

            dialog.accepted.connect(accept)
            dialog.open()

    def _add_input(self, slot: str, given: Input, then: Callable[[], None] | None = None) -> None:
        """A study has one file of each kind but horizons and wells. None is replaced unasked."""
        old = paths_of(dict(self._space.project.inputs.slots()).get(slot, 0.0))
        if not old or old == paths_of(given):
            self.set_input(slot, given, then)
            return
        text = (
            f"{old[0].name} is loaded as the {slot_title(slot).lower()}, and only one such file "
            f"can be. Replace it with {paths_of(given)[0].name}?"
        )
        confirm(self._context.parent, text, partial(self.set_input, slot, given, then), then)

    def reload(self) -> None:
        """Read again whatever has changed on disk."""
        self.load_inputs(self._space.project.inputs, {})

    def check_flatness(self) -> None:
        """Offer to change Apply NMO if the gathers speak against it."""
        space = self._space
        study, settings = space.study, space.run.settings

        def offer(warning: str) -> None:
            wanted = not settings.uncorrected
            if warning and space.run.settings.uncorrected != wanted:
                change = partial(space.set_for_all, "Apply NMO", {"uncorrected": wanted})
                self._banner.show_message(
                    warning, {"Apply NMO" if wanted else "Apply none": change}, add=True
                )

        # A file that cannot be read is reported by the fit.
        job = Job(lambda _: nmo_warning(study, settings), offer, lambda _: None)
        self._jobs.submit("flatness", job)

    def review_input(self, slot: str) -> None:
        given = dict(self._space.project.inputs.slots())[slot]
        self._ask(slot, given, partial(self.set_input, slot))

    def set_input(
        self,
        slot: str,
        given: Input | None,
        then: Callable[[], None] | None = None,
        choose: bool = False,
    ) -> None:
        """The window moves to a new horizon if it is the first, or with `choose`."""
        inputs, settings = self._space.project.inputs, dict[str, object]()
        if slot == HORIZON and isinstance(given, TableInput):
            choose |= not inputs.horizons
            inputs, name = inputs.with_horizon(given)
            settings = hung_from(name) if choose else {}
        elif slot == WELL_FILE and isinstance(given, TableInput):
            inputs = inputs.with_well_file(given)
        else:
            inputs = inputs.with_slot(slot, given)
        self.load_inputs(inputs, settings, then)

    def load_inputs(
        self, inputs: Inputs, settings: dict[str, object], then: Callable[[], None] | None = None
    ) -> None:
        space = self._space
        before, project = space.document.loaded, space.project.changed(inputs=inputs)

        def done(loaded: Loaded) -> None:
            with space.refusing():
                space.set_inputs(loaded, settings)
                self._tell_warnings(loaded, before, [])
                if loaded.study.velocity is not before.study.velocity:
                    self.check_flatness()
                if then is not None:
                    then()

        failed = partial(
            self._failed, inputs, lambda again: self.load_inputs(again, settings, then), False
        )
        job: Job[Loaded] = Job(
            lambda job: with_map_data(project, load_study(project, job.progress, before)),
            done,
            failed,
            label="Reading",
        )
        self._jobs.submit(LOAD, job)

    # Questions

    def _ask(
        self,
        slot: str,
        given: Input,
        accept: Callable[[Input], None],
        error: InputError | None = None,
    ) -> None:
        dialog: SeismicDialog | TableDialog
        if isinstance(given, SeismicInput):
            dialog = SeismicDialog(self._context.parent, self._jobs, given, error)
        elif isinstance(given, TableInput):
            dialog = TableDialog(
                self._context.parent, self._jobs, given, table_kind(slot), False, error
            )
        else:
            return
        dialog.accepted.connect(lambda: accept(dialog.given))
        dialog.open()

    def _failed(
        self, inputs: Inputs, retry: Callable[[Inputs], None], opening: bool, error: Exception
    ) -> None:
        if not isinstance(error, SlotError):
            self._banner.report(error)
            return
        self.failure = error
        slot, given = error.slot, dict(inputs.slots())[error.slot]
        review = partial(
            self._ask, slot, given, lambda new: retry(inputs.with_slot(slot, new)), error.error
        )
        if isinstance(error.error, AmbiguousInputError):
            review()
            return
        lost = next((path for path in paths_of(given) if not path.exists()), None)
        offers: dict[str, Callable[[], object]] = {}
        if lost is not None:
            offers["Find the file…"] = partial(self._relink, inputs, lost, retry)
        elif paths_of(given):
            offers["Reading options…"] = review
        # Every input is read again with any other, so a lost one must be possible to give up.
        if slot != SEISMIC and (opening or lost is not None):
            text = "Open without it" if opening else "Go on without it"
            offers[text] = lambda: retry(inputs.with_slot(slot, None))
        self._banner.show_message(str(error), offers)

    def _relink(self, inputs: Inputs, lost: Path, retry: Callable[[Inputs], None]) -> None:
        """Other lost files are looked for in the same place, since folders move whole."""
        if found := self._context.chooser.to_open("lost", f"Where is {lost.name}?"):

            def moved(path: Path) -> Path:
                if path == lost:
                    return found[0]
                beside = found[0].parent / path.name
                return beside if not path.exists() and beside.exists() else path

            retry(inputs.with_paths(moved))

    def _tell_warnings(self, loaded: Loaded, before: Loaded | None, others: list[str]) -> None:
        warnings = [
            f"{paths_of(given)[0].name}: {warning}"
            for slot, given in loaded.inputs.slots()
            if before is None or before.readings.get(slot) is not loaded.readings[slot]
            for warning in loaded.readings[slot].warnings
        ] + others
        if warnings:
            more = ["There are more under Data."] if len(warnings) > _MOST_WARNINGS else []
            self._banner.show_message("\n".join(warnings[:_MOST_WARNINGS] + more))
        elif not self._banner.has_offers:
            self._banner.hide()


def hung_from(horizon: str) -> dict[str, object]:
    """The settings that move the window onto a horizon."""
    return {"horizon": horizon, "time_ms": None, "shift_ms": None}


def with_map_data(project: Project, loaded: Loaded) -> Loaded:
    """Read now what the map will need from disk, so that the window need not wait for it."""
    loaded.study.fingerprint(project.method_settings())
    extras_of(project, loaded.study)
    return loaded
