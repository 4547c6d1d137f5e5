"""Sending sympy objects between processes, exactly as they are."""

import io
import pickle
from typing import Any

import sympy as sp


def send(connection: Any, message: object) -> None:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(message)
    connection.send_bytes(buffer.getvalue())


class _Pickler(pickle.Pickler):
    """Plain unpickling lets sympy decide a relation, which it may do with floats, and wrongly."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, sp.Rel | sp.Max | sp.Min | sp.Abs | sp.Pow | sp.exp):
            return _unevaluated, (type(obj), obj.args)
        if type(obj) in (sp.Add, sp.Mul):  # sorting their arguments again would only cost time
            return type(obj)._from_args, (obj.args,)
        return NotImplemented


def _unevaluated(kind: type, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind(*arguments, evaluate=False)
