"""What a Matplotlib figure shows, by the labels of its legend."""

import numpy as np
from matplotlib.text import Text


def drawn(figure, label):
    axes = figure.axes[0]
    return next(own for own in (*axes.containers, *axes.get_children()) if own.get_label() == label)


def bars(figure, label):
    return [bar.get_height() for bar in drawn(figure, label)]


def line(figure, label):
    return np.asarray(drawn(figure, label).get_ydata())


def span(figure, label):
    """The least and the most that a band reaches."""
    heights = np.concatenate([path.vertices[:, 1] for path in drawn(figure, label).get_paths()])
    return heights.min(), heights.max()


def fills(figure):
    """How many shapes of a map are in each class."""
    return {own.get_label(): len(own.get_paths()) for own in figure.axes[0].collections if own.get_label()[0] != "_"}


def keys(figure):
    return list(figure.legend_keys)


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text)).replace("\n", " ")
