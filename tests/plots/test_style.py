import io
import subprocess
import sys

import pytest
from PIL import Image

from lotsizing.plots import style


@pytest.mark.parametrize("compact", [False, True])
def test_a_picture_has_an_opaque_white_background(compact):
    figure, _ = style.new_figure(height=2)
    image = Image.open(io.BytesIO(style.to_png(figure, compact=compact))).convert("RGBA")
    assert image.size == (round(style.WIDTH * style.DPI), 2 * style.DPI)
    assert image.getpixel((0, 0)) == (255, 255, 255, 255)


@pytest.mark.parametrize("periods", [1, 3, 52])
def test_the_period_axis_ticks_whole_periods(periods):
    _, axes = style.new_figure()
    axes.set_xlim(0.5, periods + 0.5)
    style.period_axis(axes)
    shown = [tick for tick in axes.get_xticks() if 0.5 <= tick <= periods + 0.5]
    assert shown
    assert all(tick == round(tick) for tick in shown)


def test_drawing_needs_no_pyplot():
    script = (
        "import sys, lotsizing as ls;"
        "ls.plots.demand(ls.demand.poisson([3]))._repr_png_();"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_fixed_margins_stay_put_however_wide_the_labels():
    figure, axes = style.new_figure()
    axes.set_yticks([0, 1], ["0", "a very wide label indeed"])
    style.fix_margins(figure, left=0.1, right=0.9)
    style.to_png(figure)
    assert axes.get_position().intervalx == pytest.approx([0.1, 0.9])
