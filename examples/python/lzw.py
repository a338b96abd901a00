#!/usr/bin/python3
"""A gidx builder: Welch's variant of LZ78, as a grammar.

The text is cut greedily into known phrases. Each phrase, with the byte after
it, becomes a new rule of two symbols. That takes one look-up for each byte.
"""

from typing import Iterable

from gidx_plugin import Grammar, OptionError, Options, serve


def validate(options: Options) -> None:
    """Refuses options that are out of range."""
    if options["longest"] < 2:
        raise OptionError("longest", "must be at least 2")


def build(text: Iterable[bytes], options: Options) -> Grammar:
    """Returns a grammar for the pieces of text, end to end."""
    grammar = Grammar()
    longer: dict[int, int] = {}  # from a phrase and a byte to their rule
    longest = options["longest"]
    phrase, length = 0, 0
    for piece in text:
        for byte in piece:
            if length > 0:
                key = phrase << 8 | byte
                if key in longer:
                    phrase, length = longer[key], length + 1
                    continue
                grammar.start.append(phrase)
                if length < longest:
                    longer[key] = grammar.add(phrase, byte)
            phrase, length = byte, 1
    if length > 0:
        grammar.start.append(phrase)
    return grammar


if __name__ == "__main__":
    serve(
        name="lzw",
        doc="Lempel-Ziv-Welch phrases",
        options={"longest": (4096, "most bytes in a phrase, from 2")},
        validate=validate,
        build=build,
    )
