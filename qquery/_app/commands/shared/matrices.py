"""An adversary solution and its span program as matrices, which `adv` and `lg` both show."""

from qquery._app.commands.options import MatrixOptions
from qquery._base.output import write_text
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._span_programs.program import span_program


def matrices_text(options: MatrixOptions, solution: AdversarySolution) -> str:
    """Make the text to add to the report. The LaTeX file is written too, if one is asked for."""
    shown = {"The solution of the adversary SDP": solution.matrix()}
    if solution.problem.domain.boolean and not solution.nonnegative:
        shown["Its span program"] = span_program(solution).matrix()
    if options.latex:
        write_text(options.latex, "\n".join(matrix.latex() for matrix in shown.values()))
    return "".join(f"\n\n{title}. {matrix}" for title, matrix in shown.items() if options.matrices)
