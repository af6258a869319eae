"""The picture of a moment bound in one variable or in two."""

from exactbound.certificate import Certificate
from exactbound.report.plots import line, plane
from exactbound.report.plots.canvas import Picture
from exactbound.report.plots.scene import scene_of
from exactbound.report.replay.argument import Argument


def draw(certificate: Certificate) -> Picture:
    argument = Argument(certificate)
    painter = line.draw if len(argument.statement.variables) == 1 else plane.draw
    return painter(argument, scene_of(argument))
