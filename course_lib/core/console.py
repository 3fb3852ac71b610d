"""Printing the course's symbols where the output is not UTF-8, as in a redirected Windows run."""

import codecs
import io
import sys
import unicodedata

HANDLER = "optcourse-spelt-out"
SPELT_OUT = {
    "‖": "||", "∇": "grad ", "≤": "<=", "≥": ">=", "≈": "~", "−": "-", "–": "-", "·": "*", "×": "x",
    "∞": "inf", "√": "sqrt", "…": "...", "⋮": ":", "λ": "lambda", "ᵀ": "^T", "²": "^2", "½": "1/2",
}  # fmt: skip


def spell_out_unprintable_symbols() -> None:
    """Make `print` write λ as "lambda", where it would otherwise raise an error."""
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper) or stream.errors not in (
        "strict",
        "surrogateescape",
    ):
        return
    if not codecs.lookup(stream.encoding).name.startswith("utf"):
        codecs.register_error(HANDLER, _spell_out)
        stream.reconfigure(errors=HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(symbol: str) -> str:
    if symbol in SPELT_OUT:
        return SPELT_OUT[symbol]
    name = unicodedata.name(symbol, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", symbol).encode("ascii", "ignore")  # xᵢ as xi, è as e
    return (plain or symbol.encode("ascii", "backslashreplace")).decode()
