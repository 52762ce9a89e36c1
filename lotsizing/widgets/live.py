"""An explorer as a Jupyter widget that recomputes its picture with the solvers."""

from html import escape
from typing import Any

from lotsizing.model.errors import ProblemError
from lotsizing.model.views import optional
from lotsizing.plots.style import to_png
from lotsizing.widgets.explorer import Choice, Explorer, Field, Slider, shown

widgets = optional("ipywidgets", "notebook")


def widget(explorer: Explorer) -> Any:
    inputs = [_input(control) for control in explorer.controls]
    # Swapping the bytes of one image, unlike redrawing an output area, does not flicker.
    picture = widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
    picture.tooltip = explorer.description
    message = widgets.HTML()

    def redraw(change: object = None) -> None:
        try:
            settings = {
                control.name: control.read(box.value) if isinstance(control, Field) else box.value
                for control, box in zip(explorer.controls, inputs, strict=True)
            }
            picture.value, message.value = to_png(explorer.draw(**settings)), ""
        except ProblemError as error:  # typed or uploaded input; the last good picture stays
            message.value = f'<p role="alert"><strong>{escape(str(error))}</strong></p>'

    for box in inputs:
        box.observe(redraw, "value")
    redraw()
    return widgets.VBox([widgets.HBox(inputs, layout={"flex_flow": "row wrap"}), message, picture])


def _input(control: Slider | Field) -> Any:
    if isinstance(control, Field):
        box = control.widget()
    else:
        options = [(shown(value), value) for value in control.values]
        kind = widgets.Dropdown if isinstance(control, Choice) else widgets.SelectionSlider
        box = kind(options=options, value=control.default)
    box.description = control.label
    box.layout.width = "390px"
    if box.style.has_trait("description_width"):
        box.style.description_width = "170px"
    return box
