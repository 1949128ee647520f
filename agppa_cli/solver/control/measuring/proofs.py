"""Making certificates of the directions that methods report."""

from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.transforms.transform import Transform, certificate_from
from agppa_cli.solver.control.measuring.checks import CheckBudget
from agppa_cli.solver.method import Direction

LOOK_WORK = 60  # of a first look at a direction, for each row and column


class Proofs:
    def __init__(self, transform: Transform, budget: CheckBudget) -> None:
        self._transform = transform
        self._budget = budget
        self.certificate: Certificate | None = None  # of the program as read
        self.lost = False  # a certificate of the reduced program did not hold on the program as read

    def consider(self, direction: Direction) -> None:
        """The directions of iterations keep coming and improving, so they are skipped while the budget is spent."""
        transform = self._transform
        if not direction.program:
            if not self._budget.allows(work := LOOK_WORK * sum(transform.program.pattern.shape)):
                return
            self._budget.spend(work)
        move = direction.move if direction.program else transform.scaled.restore(direction.move)
        if found := certificate_from(direction.program or transform.reduced, move, self._budget.spend):
            is_as_read = direction.program is transform.original
            self.certificate = found if is_as_read else transform.restore_certificate(found)
            self.lost = self.certificate is None
