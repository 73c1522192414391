"""The simple mathematics that a heading may hold between dollar signs.

Only what both pdfLaTeX and matplotlib can set is taken as mathematics. Anything else stays text, so
a heading can never break a document or run a command.
"""

import re
from collections.abc import Callable

_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau "
    "phi varphi chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
)
GREEK = _GREEK.split()
_SYMBOLS = (
    f"{_GREEK} pm mp cdot times circ leq geq neq approx sim in infty to oplus wedge vee neg ell"
)
_SYMBOL = re.compile(rf"\\({_SYMBOLS.replace(' ', '|')})(?![a-zA-Z])|[a-zA-Z0-9+\-=/(),.<>|!:]")
_OPERATOR = re.compile(r"\\(log|ln|min|max|deg)(?![a-zA-Z])")
"""TeX takes these as a subscript only in braces."""
_WITH_ARGUMENTS = re.compile(r"\\(sqrt|mathrm|mathbf|mathcal|mathsf|tilde|hat|bar)G|\\fracGG")
_FLAT = r"(?:(?:\^[xG](?:_[xG])?|_[xG](?:\^[xG])?)(?![\^_])|[xGC])+"
_SPAN = re.compile(r"(?<!\\)\$(?! )([^$]{1,200})(?<! )\$")
_LOOKS_MEANT = re.compile(r"\A[a-zA-Z]\Z|[\^\\]|_[{\d]|\A[a-zA-Z]\w*\(.+\)\Z")


def _is_mathematics(source: str) -> bool:
    """Check a formula by reducing it: a symbol to x, a group to G, and a command on groups to C."""
    commands = r"(\\(?:sqrt|math(?:rm|bf|cal|sf)|tilde|hat|bar|frac)(?=\{))"
    parts = re.split(commands, source)
    parts[::2] = [_SYMBOL.sub("x", _OPERATOR.sub("\0", part)) for part in parts[::2]]
    shape = "".join(parts).replace(" ", "").replace("\0", "C")
    for _ in range(8):
        shape = _WITH_ARGUMENTS.sub("C", re.sub(rf"\{{{_FLAT}\}}", "G", shape))
    return bool(_LOOKS_MEANT.search(source) and re.fullmatch(_FLAT, shape))


def _braced(source: str) -> str:
    return re.sub(rf"(?<=[_^]) *({_OPERATOR.pattern})", r"{\1}", source)


def with_mathematics(
    heading: str, escaped: Callable[[str], str], typeset: Callable[[str], str] = _braced
) -> str:
    """Escape a heading, but for its formulas. In it, `\\$` is always a dollar sign."""
    written = []
    at = 0
    for span in _SPAN.finditer(heading):
        if _is_mathematics(_braced(span[1])):
            written += [escaped(heading[at : span.start()].replace("\\$", "$")), typeset(span[0])]
            at = span.end()
    return "".join([*written, escaped(heading[at:].replace("\\$", "$"))])


def as_text(name: str) -> str:
    """Make a name from the data fit to stand in a heading, where it is then never mathematics."""
    return name.replace("$", "\\$")
