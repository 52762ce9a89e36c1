"""Read back what a figure has drawn."""


def labelled(axes, label):
    """The one line, patch, collection or group of bars that has this label."""
    (found,) = (
        each for each in (*axes.get_children(), *axes.containers) if each.get_label() == label
    )
    return found


def points(axes, label):
    return [tuple(point) for point in labelled(axes, label).get_xydata().tolist()]


def heights(axes, label):
    return [bar.get_height() for bar in labelled(axes, label)]


def texts(axes):
    return [text.get_text() for text in axes.texts if text.get_text()]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]
