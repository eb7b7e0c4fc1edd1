import pytest

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.tables import TableOptions
from fracgui.formats.wells import read_wells
from fracgui.survey.wells import Well
from tests.support.text_files import EXAMPLES, warned, write


def test_the_example_table():
    assert read_wells(EXAMPLES / "wells.csv").value == (
        Well("Alder 1", 500012.5, 6200080.0, (62, 148), -0.085, 410.5, "producer"),
        Well("Bjørk 2", 499960.0, 6200131.5, (71,), -0.112, 655.0, "producer"),
        Well("Cèdre 3", 500071.5, 6200102.0, (), -0.02, 38.5, "dry"),
    )


@pytest.mark.parametrize(
    "text",
    [
        "well,x,y,strike\nA 1,10,20,40\nA\u00a01,10,20,330\n",
        "well,x,y,strike\nA 1,10,20,40\n,,,150\n",
        "well,x,y,strike\nA 1,10,20,40;150\n",
        'well,x,y,strike\nA 1,10,20,"40°, -30°"\n',
        "well;x;y;Strike 1;Strike 2;Strike 3\nA 1;10;20;N40E;N 30 W;-999\n",
        "Well name\tEasting\tNorthing\tDip azimuth\nA 1\t10\t20\t310 60\n",
        "well x y strike\nA 1 10 20 40\nA 1 10 20 150\n".replace("A 1", '"A 1"'),
        "well   x   y   strike\nA 1   10  20  40\nA 1   10  20  150\n",
    ],
)
def test_a_well_may_have_several_strikes(tmp_path, text):
    assert read_wells(write(tmp_path, text)).value == (Well("A 1", 10, 20, (40, 150)),)


def test_names_stay_as_they_are_written(tmp_path):
    path = write(tmp_path, 'name,x,y\n#3,1,2\n007,3,4\n"<b>=1+1, ""x""",5,6\n')
    assert [well.name for well in read_wells(path).value] == ["#3", "007", '<b>=1+1, "x"']


def test_a_well_without_a_position_is_reported(tmp_path):
    reading = read_wells(write(tmp_path, "name,x,y,δ (%)\nA,1,2,-5\nB,,,-7\nC,5,6,\n"))
    assert [(well.name, well.delta) for well in reading.value] == [("A", -0.05), ("C", None)]
    assert warned(reading, "line 3")


def test_an_azimuth_is_not_taken_for_a_strike_unasked(tmp_path):
    path = write(tmp_path, "name,x,y,azimuth\nA,1,2,30\n")
    reading = read_wells(path)
    assert reading.value[0].strikes_deg == ()
    assert warned(reading, "azimuth")
    assert read_wells(path, TableOptions(columns={"strike": 4})).value[0].strikes_deg == (30,)


def test_projected_coordinates_are_preferred_to_degrees(tmp_path):
    both = read_wells(write(tmp_path, "well,lat,lon,x,y\nA,56.1,3.2,500010,6200020\n"))
    degrees = read_wells(write(tmp_path, "well,lat,lon\nA,56.1,3.2\n"))
    assert (both.value[0].x, degrees.value[0].x) == (500010, 3.2)
    assert warned(degrees, "longitude")


@pytest.mark.parametrize("strike", ["400", "north", "045/80", "N120E"])
def test_what_is_no_direction_is_refused(tmp_path, strike):
    with pytest.raises(InputError, match=r"Line 2 .* not a direction"):
        read_wells(write(tmp_path, f"name,x,y,strike\nA,1,2,{strike}\n"))


def test_other_named_columns_are_not_taken_for_a_position(tmp_path):
    with pytest.raises(AmbiguousInputError) as asked:
        read_wells(write(tmp_path, "name,strike,production\nA,30,200\n"))
    assert asked.value.option == "columns.x"


@pytest.mark.parametrize(
    "other", ["Strike SD", "strike_ci95_deg", "Strike uncertainty", "Strike count"]
)
def test_a_statistic_of_the_strikes_is_no_strike(tmp_path, other):
    path = write(tmp_path, f"well,x,y,Mean strike,{other}\nA,10,20,40,9\n")
    assert read_wells(path).value[0].strikes_deg == (40,)
