"""The way from the program as read to the reduced and scaled one that the methods work on, and back."""

from typing import Protocol

from agppa_cli.lp.certificates import Certificate, farkas_from, ray_from
from agppa_cli.lp.certificates.repair import Spend
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transforms.scaling import Scaled


class Reduction(Protocol):
    """An equivalent program, with maps for points in both directions. A restored point is within bounds."""

    @property
    def program(self) -> Program: ...
    def restore(self, point: Point) -> Point: ...
    def restore_direction(self, point: Point) -> Point: ...
    def reduce(self, point: Point) -> Point: ...


class Transform:
    """original -> reduced -> program. Without a reduction the first two are one."""

    def __init__(self, original: Program, reduction: Reduction | None, scaled: Scaled) -> None:
        self.original = original
        self.program = scaled.program
        self.reduced = reduction.program if reduction else original
        self.reduction = reduction
        self.scaled = scaled

    def restore(self, point: Point) -> Point:
        point = self.scaled.restore(point)  # in a step of its own, which may free the scaled point first
        point = project(self.reduced, point)
        return self.reduction.restore(point) if self.reduction else point

    def reduce(self, point: Point) -> Point:
        point = project(self.original, point)
        return project(self.program, self.scaled.reduce(self.reduction.reduce(point) if self.reduction else point))

    def restore_certificate(self, certificate: Certificate) -> Certificate | None:
        """A certificate for the original from one for the reduced program, if it still holds there."""
        if self.reduction is None:
            return certificate
        x, y = self.reduced.origin()
        direction = Point(certificate.vector, y) if certificate.kind == "ray" else Point(x, certificate.vector)
        return certificate_from(self.original, self.reduction.restore_direction(direction))


def certificate_from(program: Program, direction: Point, spend: Spend = lambda _: None) -> Certificate | None:
    return farkas_from(program, direction.y, spend) or ray_from(program, direction.x, spend)
