"""What it means for a page to show what a command gives.

Words must be equal, and a number must be the program's, rounded to the digits that are shown. Only
two things may differ from one machine to the next:

- Residuals and error bounds are rounding errors, so all numbers that are shown with an exponent
  and lie below the default of --tol count as equal.
- What depends on the clock, such as advice without --advice, must be left out with "...". On a
  line of its own that stands for any lines, and within a line for any words.
"""
import re
from decimal import Decimal
from typing import Callable, Optional, Sequence

ELLIPSIS = "..."
ROUNDING_LEVEL = Decimal("1e-10")
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# In prose, the digits of a name such as D2Q9 are no number.
QUOTED_NUMBER = re.compile(r"(?<![\w.])" + NUMBER.pattern)


def rounds_to(actual: str, shown: str) -> bool:
    last_place = Decimal(1).scaleb(int(Decimal(shown).as_tuple().exponent))
    return abs(Decimal(actual) - Decimal(shown)) <= last_place / 2


def numbers_agree(shown: str, actual: str) -> bool:
    largest = max(abs(Decimal(shown)), abs(Decimal(actual)))
    return rounds_to(actual, shown) or ("e" in shown and largest < ROUNDING_LEVEL)


def words_agree(shown: str, actual: str) -> bool:
    """Splitting leaves text at the even places of a word, and numbers at the odd ones."""
    ours, theirs = NUMBER.split(shown), NUMBER.split(actual)
    return ours[::2] == theirs[::2] and all(map(numbers_agree, ours[1::2], theirs[1::2]))


def count_matched(shown: Sequence[str], actual: Sequence[str],
                  agree: Callable[[str, str], bool]) -> int:
    """How many items of `shown` fit the start of `actual`, plus 1 if all of both are used up."""
    ends = {0}  # the places in `actual` at which the items so far can end
    for count, item in enumerate(shown):
        if item == ELLIPSIS:
            ends = set(range(min(ends), len(actual) + 1))
        else:
            ends = {end + 1 for end in ends if end < len(actual) and agree(item, actual[end])}
        if not ends:
            return count
    return len(shown) + (len(actual) in ends)


def lines_agree(shown: str, actual: str) -> bool:
    words = shown.split()
    return count_matched(words, actual.split(), words_agree) > len(words)


def filled_lines(text: str) -> list[str]:
    """Whether a verdict tells how it stands depends on the speed of the machine."""
    return [line.strip() for line in text.splitlines()
            if line.strip() and not line.startswith("lbeig: after ")]


def output_fault(shown: str, actual: str) -> Optional[str]:
    """Why `shown` is not the output `actual`, or None if it is."""
    lines = filled_lines(shown)
    if set(shown.split()) <= {ELLIPSIS}:
        return "the block shows nothing"
    count = count_matched(lines, filled_lines(actual), lines_agree)
    if count < len(lines):
        return f"the command does not print this line here: {lines[count]}"
    return "the command prints more lines; end the block with ..." if count == len(lines) else None


def quotes(shown: str, value: str) -> bool:
    """One digit would fit too many values by chance, so it must be exact."""
    has_digits = len(Decimal(shown).as_tuple().digits) > 1
    return rounds_to(value, shown) if has_digits else Decimal(shown) == Decimal(value)


def unquoted(values: Sequence[str], prose: str) -> list[str]:
    """The values that the prose does not give. Each number of it serves once, the nearest first."""
    numbers = QUOTED_NUMBER.findall(prose.replace("−", "-"))
    missing = []
    for value in values:
        fitting = [number for number in numbers if quotes(number, value)]
        if fitting:
            numbers.remove(min(fitting, key=lambda number: abs(Decimal(number) - Decimal(value))))
        else:
            missing.append(value)
    return missing
