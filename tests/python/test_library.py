"""The declarations for ctypes, against the C headers."""
import ctypes
import enum
import re
import subprocess

from lbeig import _library

PARTIAL = {"Fields"}


def declared(base):
    return [(name, value) for name, value in vars(_library).items()
            if isinstance(value, type) and issubclass(value, base)
            and value.__module__ == _library.__name__]


def claims():
    for name, struct in declared(ctypes.Structure):
        c_type = f"lbeig_{name.lower()}"
        if name not in PARTIAL:
            yield f"sizeof({c_type}) == {ctypes.sizeof(struct)}"
        for member, _ in struct._fields_:
            place = getattr(struct, member)
            yield f"offsetof({c_type}, {member}) == {place.offset}"
            yield f"sizeof((({c_type} *)0)->{member}) == {place.size}"
    for _, constants in declared(enum.IntEnum):
        yield from (f"LBEIG_{constant.name} == {constant.value}" for constant in constants)


def test_structs_and_constants_are_those_of_the_headers(source):
    checks = [f'_Static_assert({claim}, "{claim}");' for claim in claims()]
    assert len(checks) > 100
    subprocess.run(["cc", "-fsyntax-only", "-I", source / "include", "-x", "c", "-"], check=True,
                   input="\n".join(["#include <lbeig/lbeig.h>", *checks]), text=True)


def test_functions_take_as_many_arguments_as_in_the_headers(source):
    headers = "".join(path.read_text() for path in source.glob("include/lbeig/*.h"))
    for name, (_, *arguments) in _library.PROTOTYPES.items():
        parameters = re.search(rf"LBEIG_API [\w *]+\b{name}\(([^)]*)\)", headers)[1]
        assert len(arguments) == (parameters != "void") + parameters.count(","), name
