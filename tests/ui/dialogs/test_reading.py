from fracgui.formats.reading import Guess
from fracgui.formats.seismic import SeismicOptions
from fracgui.ui.dialogs.reading import OptionsForm
from fracgui.workflow.core.fields import field_specs


def test_options_that_were_guessed_or_set_are_in_view_and_the_rest_unfold(qtbot):
    names = ["byte_order", "coordinate_scalar", "synthetic", "angle_unit"]
    form = OptionsForm([field_specs(SeismicOptions)[name] for name in names], print)
    qtbot.addWidget(form)
    guesses = [Guess("byte_order", "big", "it fits"), Guess("synthetic", "true", "it says so")]
    form.show_options(SeismicOptions(coordinate_scalar=-10), guesses)

    def in_view():
        return [name for name, editor in form.editors.items() if not editor.isHidden()]

    assert in_view() == names[:3]
    assert form.editors["byte_order"].currentText() == "big (guessed)"
    assert form.editors["synthetic"].isChecked()
    form.fold.click()
    assert in_view() == names
