"""What the methods of one attempt work on, and what they share."""

from functools import cached_property
from typing import TYPE_CHECKING

from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.measuring.incumbent import Incumbent
from agppa_cli.solver.interior.ordering import Ordering
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.starting_basis import StartingBasis
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.solver.first_order.family import FirstOrder


class Attempt:
    """Each method begins at the incumbent's point. From a given ``basis`` there are only pivots."""

    def __init__(
        self,
        transform: Transform,
        options: Options,
        context: Context,
        incumbent: Incumbent,
        basis: StartingBasis | None = None,
    ) -> None:
        self.transform = transform
        self.program = transform.program
        self.options = options
        self.context = context
        self.usage = context.usage
        self.incumbent = incumbent
        self.basis = basis
        self.is_linear = self.program.Q is None
        self.needs_basis = True  # whether a vertex of the presolved program is to be carried back with its basis

    @property
    def pass_work(self) -> float:
        """That of the program, and of one product with any Q."""
        return self.program.pass_work + (self.program.Q.nnz if self.program.Q else 0)

    @cached_property
    def ordering(self) -> Ordering:
        """For the methods that factorise the program's optimality conditions."""
        return Ordering(self.program, self.context.factor_bytes, self.usage, self.context.hooks.notify)

    @cached_property
    def first_order(self) -> "FirstOrder":
        with loading.timed():  # a small solve runs none of these methods, and does not wait for their code
            from agppa_cli.solver.first_order.family import FirstOrder
        return FirstOrder(self.program, self.context.form, self.options, self.usage)

    def forget_first_order(self) -> None:
        """Free what those methods share, which may hold a copy of the matrix."""
        vars(self).pop("first_order", None)
