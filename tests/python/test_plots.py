"""What the pictures show, read from their figures."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.collections import TriMesh

import multirate
from multirate import plot
from multirate.plot.main import main

ROOT = Path(__file__).resolve().parent.parent.parent
CASES = ROOT / "tests" / "cases"
pytestmark = pytest.mark.filterwarnings("error")


def panels(figure):
    return {axes.get_title() or axes.get_ylabel(): axes for axes in figure.axes}


def painted(axes):
    """The box around the coloured triangles: x0, x1, y0, y1."""
    mesh, = (each._triangulation for each in axes.collections if isinstance(each, TriMesh))
    return mesh.x.min(), mesh.x.max(), mesh.y.min(), mesh.y.max()


def scale(axes):
    return axes.child_axes[0].get_ylim()


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.fixture(scope="module")
def reservoir():
    """A small wet block inside dry rock, with the pressure t (1 + x / 10)."""
    return multirate.run({
        "Physics": "biot", "Time": {"End": 2, "Slabs": 2},
        "Mesh": {"Lower corner": (-100, -100, -100), "Upper corner": (100, 100, 0),
                 "Cells": (3, 3, 3), "Planes x": (-5, 5), "Planes y": (-5, 5),
                 "Planes z": (-52, -48)},
        "Region wet/Cells": "abs(x) + abs(y) + abs(z + 50) < 1",
        "Region wall/Inner faces": "abs(x) + abs(y) + abs(z + 50) < 6",
        "Material all": {"Young modulus": 1e3, "Poisson ratio": 0.25, "Biot coefficient": 0},
        "Material wet": {"Biot coefficient": 1, "Permeability": 1},
        "Boundary zmin": {f"Displacement {axis}": 0 for axis in "xyz"},
        "Boundary wall/Pressure": "t * (1 + x / 10)"})


def test_a_field_is_drawn_only_where_it_lives():
    result = multirate.run(ROOT / "parameters" / "heat_wave_2d_solid.prm", {"Output/Snapshots": 1})
    drawn = panels(plot.fields(result, window="all"))
    assert painted(drawn["fluid velocity"]) == pytest.approx((0, 4, 0, 1), abs=1e-9)
    assert painted(drawn["solid velocity"]) == pytest.approx((0, 4, -1, 0), abs=1e-9)


def test_a_buried_reservoir_is_cut_and_framed(reservoir):
    figure = plot.fields(reservoir)
    axes = panels(figure)["pressure"]
    assert painted(axes) == pytest.approx((-5, 5, -52, -48))
    assert axes.get_ylabel() in ("", "z") and np.ptp(axes.get_xlim()) < 20
    assert scale(axes) == pytest.approx((1, 3))


def test_the_time_the_slice_and_the_window_are_chosen(reservoir):
    figure = plot.fields(reservoir, ["pressure", "stress_xx"], time=1.1, slice="z=-50",
                         window=(-10, 10, -8, 8))
    axes = panels(figure)["pressure"]
    assert list(panels(figure)) == ["pressure", "stress xx"]
    assert scale(axes) == pytest.approx((0.5, 1.5))
    assert (axes.get_xlim(), axes.get_ylim()) == ((-10, 10), (-8, 8))
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("options, words", [
    ({"names": "presure"}, "pressure"), ({"slice": "z=5"}, "misses"), ({"slice": "up"}, "z=-100"),
    ({"window": (0, 1, 0, 1)}, "slice"), ({"slice": "y=0", "window": (1, 0, 0, 1)}, "rising"),
    ({"window": "al"}, "all")])
def test_wrong_options_are_named(reservoir, options, words):
    with pytest.raises(ValueError, match=words):
        plot.fields(reservoir, **options)


def test_the_mesh_is_deformed_by_its_displacement():
    result = multirate.run(CASES / "ramp.prm", {"Output/Snapshots": 1})
    moved = result.mesh.points[:, 1] + 7 * result.fields["displacement"][:, 1]
    axes = panels(plot.fields(result, "pressure", deformed=7, window="all"))["pressure"]
    assert painted(axes)[3] == pytest.approx(moved.max())


def test_probes_are_labelled_by_their_names():
    names = ["-5 m", "_hidden", "$1 to $2", "1.5 m", *(f"p{i}" for i in range(26))]
    result = multirate.run(CASES / "terzaghi.prm",
                           {f"Probe {name}/Point": i / 4 for i, name in enumerate(names)})
    figure = plot.probes(result)
    assert legend(figure)[3:7] == ["-5 m", " hidden", r"\$1 to \$2", "1.5 m"]
    curves = panels(figure)["pressure"].lines
    assert len({(each.get_color(), each.get_linestyle()) for each in curves}) == 33
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
    assert not any(box.overlaps(axes.bbox) for axes in figure.axes)


def test_readings_lines_and_growing_steps():
    result = multirate.run(CASES / "back_analysis.prm",
                           {"Time/Growth": 1.2, "Line axis": {"From": 0, "To": 10},
                            "Output/Times": (1, 2.5)})
    axes = panels(plot.probes(result))["pressure"]
    dots, = (each for each in axes.lines if each.get_marker() == "o")
    assert axes.get_xscale() == "log" and dots.get_ydata()[0] == 0.69691
    assert legend(plot.lines(result)) == ["1", "2.5"]
    assert list(panels(plot.probes(result, "displacement"))) == ["displacement x"]
    assert [axes.get_ylabel() for axes in plot.lines(result, ["pressure"]).axes] == ["pressure"]


def test_the_command_draws_what_an_earlier_release_stored(tmp_path, capfd):
    folder = shutil.copytree(ROOT / "tests" / "compatibility" / "1.1" / "adapted", tmp_path / "run")
    (folder / "mesh.png").write_text("mine")
    assert main([f"--folder={folder}", "--fields=pressure"]) == 0
    assert {file.name for file in folder.glob("*.png")} == {
        "clocks.png", "cycles.png", "fields.png", "mesh.png", "mesh-2.png"}
    assert (folder / "mesh.png").read_text() == "mine" and capfd.readouterr().err == ""
    (folder / "solution-00000.vtu").write_text("<VTKFile")
    assert main([f"--folder={folder}"]) == 1
    assert "Cannot draw" in capfd.readouterr().err
