"""Results that can leave a process, although they hold functions that make their parts on demand."""

import functools
import io
import pickle
from typing import Any, SupportsIndex

_CACHED = type(functools.cache(len))


class Portable:
    """A class whose instances are pickled whole by cloudpickle, which can write local functions."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        file = io.BytesIO()
        _pickler()(file).dump(self)
        return pickle.loads, (file.getvalue(),)

    def __copy__(self) -> "Portable":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin


@functools.cache
def _pickler() -> Any:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, Portable):
                return object.__reduce_ex__(value, pickle.DEFAULT_PROTOCOL)
            if isinstance(value, _CACHED) and "<locals>" in getattr(
                value, "__qualname__", "<locals>"
            ):
                return functools.cache, (value.__wrapped__,)
            return super().reducer_override(value)

    return Pickler
