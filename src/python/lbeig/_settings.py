"""From keywords to the texts of settings. The library judges the texts.

An array, a picture or a dict becomes a file in memory, so it is read as the program reads files.
"""
import io
import os
import re
from typing import Any, Iterable, Mapping, Sequence

import numpy as np

from ._job import Job, encode
from ._library import lib
from .hints import Picture
from .result import Result
from .schemes import draft_of, is_symbolic

# The options that name the rule of a wall or a side, and so may be given a closure as a dict.
RULE_OPTIONS = {"wall", "inlet", "outlet", "body",
                "left", "right", "bottom", "top", "back", "front"}

# The modes of Pillow that a PNG holds as they are.
PNG_MODES = {"1", "L", "LA", "P", "RGB", "RGBA", "I;16"}

# The constants that Re can set, with a value for each to have until it does.
SET_BY_RE = {"s_nu": 1.0, "omega": 1.0, "tau": 1.0, "nu": 1 / 6}


def _is_list(value: object) -> bool:
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return isinstance(value, Iterable) and not (
        isinstance(value, (str, bytes, Mapping)) or is_scalar_array)


def _items(value: Any) -> list[Any]:
    return list(value) if _is_list(value) else [value]


def _word(name: str, value: Any) -> str:
    """One value. Python writes a float with all the digits that read back the same."""
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}i"
    if isinstance(value, (os.PathLike, bytes)):
        return os.fsdecode(value)
    if value is None or isinstance(value, Mapping) or _is_list(value):
        raise ValueError(f"--{name}: expected a number or a text, not {type(value).__name__}")
    return str(value)


def _text(name: str, value: Any, separator: str = ", ") -> str:
    return separator.join(_word(name, item) for item in _items(value))


def _entry(name: str, key: str, value: Any) -> str:
    """The lines of a case file for one key. {"let": {"a": 1}} stands for {"let a": 1}."""
    if isinstance(value, Mapping):
        return "".join(_entry(name, f"{key} {inner}", value[inner]) for inner in value)
    words = [f"({_text(name, item)})" if _is_list(item) else _word(name, item)
             for item in _items(value)]
    return " ".join(f'{key} = "{", ".join(words)}"'.split()) + "\n"


def _section(name: str, heading: str, entries: object) -> str:
    if not isinstance(entries, Mapping):
        raise ValueError(f"--{name}: '{heading}' must be a dict of that section's keys and values")
    return f"[{heading}]\n" + "".join(_entry(name, key, entries[key]) for key in entries)


def _npy(name: str, values: Any) -> bytes:
    array = np.asanyarray(values)
    if array.dtype.kind not in "biuf" or isinstance(array, np.ma.MaskedArray):
        raise ValueError(f"--{name}: expected a file's name, or a plain array of real numbers")
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def _picture(images: Sequence[Any]) -> bytes:
    """Pillow's images as the file that they would be: white is fluid, and the first row the top."""
    first = images[0]
    if len(images) == 1 and getattr(first, "n_frames", 1) > 1:
        raise ValueError(f"--mask: the image has {first.n_frames} frames; give its file's name for "
                         "the whole stack, or image.copy() for the present frame")
    stream = io.BytesIO()
    if len(images) > 1:
        first.copy().save(stream, "TIFF", save_all=True, append_images=[
            image.copy() for image in images[1:]])
    elif first.format == "JPEG":
        first.save(stream, "JPEG", quality=100, subsampling=0, exif=first.getexif())
    elif first.format in ("BMP", "PNG", "TIFF"):
        first.save(stream, first.format)
    else:
        first.save(stream, "PNG" if first.mode in PNG_MODES else "TIFF")
    return stream.getvalue()


def _mask(mask: Any) -> bytes:
    slices = mask if isinstance(mask, (list, tuple)) and mask else [mask]
    if all(isinstance(item, Picture) for item in slices):
        return _picture(slices)
    return _npy("mask", mask)


def _flow(base: Any) -> bytes:
    if isinstance(base, Result):
        return base._contents(".state")
    if isinstance(base, Mapping):
        if not {"ux", "uy"} <= set(base):
            raise ValueError("--base: a dict needs the arrays 'ux' and 'uy', and in 3D 'uz'; a "
                             "copied or pickled result has lost its state")
        base = np.stack([base[key] for key in ("ux", "uy", "uz") if key in base], axis=-1)
    return _npy("base", base)


def _constants(constants: Any) -> list[str]:
    """The keyword `set` as texts NAME=VALUES."""
    if isinstance(constants, Mapping):
        return [f"{getattr(name, 'name', name)}={_text('set', constants[name])}"
                for name in constants]
    return [] if constants is None else [_word("set", item) for item in _items(constants)]


def _first_number(values: str) -> float:
    """That of a list or a range. The library refuses what has none."""
    try:
        return float(re.split("[,:]", values)[0])
    except ValueError:
        return 1.0


def _converted(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords with a text for their symbolic scheme, and with its names in `set`."""
    draft = draft_of(keywords["scheme"])
    constants = []
    for constant in _constants(keywords.get("set")):
        key, equals, values = constant.partition("=")
        name = draft.name_of(key.strip())
        if name in draft.unset():
            draft.set_value(key.strip(), _first_number(values))
        constants.append((name or key) + equals + values)
    if keywords.get("Re") is not None:
        viscous = next((name for name in SET_BY_RE if draft.name_of(name)), "")
        if draft.name_of(viscous) in draft.unset():
            draft.set_value(viscous, SET_BY_RE[viscous])
    return {**keywords, "scheme": draft.text(), "set": constants}


class Settings:
    """Gives a job its keywords."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._closure_files: list[str] = []
        self._closures: dict[str, Mapping[str, Any]] = {}

    def put(self, keywords: Mapping[str, Any]) -> None:
        if is_symbolic(keywords.get("scheme")):
            keywords = _converted(keywords)
        for keyword, value in keywords.items():
            if value is not None:
                self._put(keyword.replace("_", "-"), value)
        if self._closures:
            text = "".join(_section("closures", f'closure "{name}"', terms)
                           for name, terms in self._closures.items())
            self._closure_files.append(self._provide("<closures>", text.encode()))
        if self._closure_files:
            self._set("closures", ",".join(self._closure_files))

    def _put(self, name: str, value: Any) -> None:
        is_path = isinstance(value, (str, bytes, os.PathLike))
        if name == "mask" and not is_path:
            self._set(name, self._provide("<mask>", _mask(value)))
        elif name == "base" and not is_path:
            self._set(name, self._provide("<base>", _flow(value)))
        elif name == "scheme" and isinstance(value, Mapping):
            text = "".join(_section(name, heading, value[heading]) for heading in value)
            self._set(name, self._provide("<scheme>", text.encode()))
        elif name == "scheme" and isinstance(value, str) and "\n" in value:
            self._set(name, self._provide("<scheme>", value.encode()))
        elif name == "closures":
            self._add_closures(value)
        elif name == "set":
            for constant in _constants(value):
                self._set(name, constant)
        elif name == "fluid" and isinstance(value, (bool, np.bool_)):
            self._set(name, str(int(value)))
        elif name == "size":
            self._set(name, _text(name, value, "x"))
        elif name in RULE_OPTIONS:
            self._set(name, _text(name, self._name_closures(value)))
        else:
            self._set(name, _text(name, value))

    def _set(self, name: str, text: str) -> None:
        self._job.call(lib.lbeig_job_set, encode(name), encode(text))

    def _provide(self, label: str, contents: bytes) -> str:
        self._job.call(lib.lbeig_job_provide, encode(label), contents, len(contents))
        return label

    def _add_closures(self, closures: Any) -> None:
        for item in _items(closures):
            if isinstance(item, Mapping):
                self._define(item)
            else:
                self._closure_files.append(_word("closures", item))

    def _name_closures(self, value: Any) -> list[Any]:
        """The items of a value, with the names of the closures in place of each dict."""
        items: list[Any] = []
        for item in _items(value):
            items += self._define(item) if isinstance(item, Mapping) else [item]
        return items

    def _define(self, closure: Mapping[str, Any]) -> list[str]:
        """Takes the terms of one closure, or a dict from names to terms. Returns the names."""
        named = closure
        if not closure or "let" in closure or not all(
                isinstance(terms, Mapping) for terms in closure.values()):
            named = {self._name_for(closure): closure}
        for name, terms in named.items():
            if self._closures.setdefault(name, terms) is not terms:
                raise ValueError(f"the closure '{name}' is defined twice")
        return list(named)

    def _name_for(self, terms: Mapping[str, Any]) -> str:
        """Closures without a name are custom, custom2 and so on."""
        name, number = "custom", 1
        while self._closures.get(name, terms) is not terms:
            number += 1
            name = f"custom{number}"
        return name
