"""A cursor over tokens, which the parsers of formulas, identities, DOT and GML share."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from qquery._base.errors import InputError

END = "the end"
"""The kind of the token after the last."""


class Token(NamedTuple):
    kind: str
    text: str
    at: int = 0
    """Where it starts in the text."""


Refusal: TypeAlias = Callable[[Token, Sequence[str]], InputError]
"""Makes the error for a token that stands where one of some kinds is needed."""


class Cursor:
    def __init__(self, tokens: Iterable[Token], refusal: Refusal) -> None:
        self._tokens = iter(tokens)
        self._refusal = refusal
        self.next = next(self._tokens, Token(END, END))

    def take(self, *kinds: str) -> Token | None:
        """Move past the next token if it is of one of these kinds, and return it."""
        token = self.next
        if token.kind not in kinds:
            return None
        self.next = next(self._tokens, Token(END, END, token.at + len(token.text)))
        return token

    def need(self, *kinds: str) -> Token:
        """Take the next token, which must be of one of these kinds."""
        token = self.take(*kinds)
        if token is None:
            raise self._refusal(self.next, kinds)
        return token
