"""The solver of a formula or a composition, which needs no list of inputs."""

from collections.abc import Iterator

from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.solver import Solver
from qquery._bounds.adversary.solvers.whole.orbit_model import orbit_estimate
from qquery._bounds.sdp.estimate import Estimate
from qquery._problems.structures.composition import Composition


class ByGates(Solver):
    def estimate(self) -> Estimate | None:
        composition = self.problem.certificates.structure
        if not isinstance(composition, Composition) or self.task.vectors:
            return None
        gates = composition.root.distinct_gates()
        functions = {gate.function for gate in gates if gate.function}
        if any(not function.domain.listable for function in functions):
            return None
        needs = (orbit_estimate(function, function.group.input_orbits) for function in functions)
        return Estimate.of_seconds(sum(each.seconds for each in needs))

    def witnesses(self) -> Iterator[AdversaryBound]:
        from qquery._bounds.adversary.composed import bound_of_tree

        composition = self.problem.certificates.structure
        assert isinstance(composition, Composition)
        task = self.task
        yield bound_of_tree(self.problem, composition, task.gap, nonnegative=task.nonnegative)
