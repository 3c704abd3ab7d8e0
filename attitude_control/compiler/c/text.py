"""The spelling of C: identifiers, literals, comments and the breaking of long lines."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Container, Iterable

WIDTH, INDENT = 100, "    "

# No name at all may be one of these. The words of C++ are here since it may include the header.
KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """auto break case char const continue default do double else enum extern float for goto if
        inline int long register restrict return short signed sizeof static struct switch typedef
        union unsigned void volatile while asm typeof bool true false int64_t size_t catch class
        delete explicit export friend mutable namespace new operator private protected public
        template this throw try typename using virtual xor linux unix errno NULL NAN INFINITY HUGE
        HUGE_VAL DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS MAXFLOAT M_E M_PI M_PI_2 M_PI_4 M_SQRT2
        SIZE_MAX INT32_MAX INT64_MAX INT64_MIN AT""",
    )
)
# Nor may a function or a constant be one of these, which the C library or the compiler declares.
LIBRARY = frozenset(
    re.findall(
        r"\w+",
        """abs bcopy bzero div drem exit exp10 exp2 fdim ffs finite fma fmax fmin free frexp gamma
        ilogb index infinity isnormal j0 j1 jn labs ldexp logb lrint lround main malloc memcmp
        memcpy memmove memset modf nan nearbyint nextafter pow10 printf puts remainder rindex round
        scalb scalbn signbit significand sincos strlen y0 y1 yn""",
    )
)


def identifier(name: str) -> str:
    """A Python name as a C one. Letters outside ASCII are spelt out, so ω becomes omega."""
    letters = (c if c.isascii() else unicodedata.name(c, "x").split()[-1].lower() for c in name)
    plain = re.sub(r"\W", "_", "".join(letters)).strip("_") or "unused"
    plain = f"n{plain}" if plain[0].isdigit() else plain
    return f"{plain}_" if plain in KEYWORDS else plain


def unique(name: str, taken: Container[str]) -> str:
    """The name itself if it is free, and else the name with the first number that is."""
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate


def snake_case(name: str) -> str:
    """MekfLaw as mekf_law."""
    return identifier(re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower())


def number(value: float) -> str:
    """A literal that gives exactly this number."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        # A product of two small literals fits an `int`. Any other is computed in 64 bits.
        return str(value) if abs(value) < 2**15 else f"{value}LL"
    if math.isnan(value):
        return "NAN"
    return repr(float(value)).replace("inf", "INFINITY")


def string(text: str) -> str:
    """A string literal. All but plain characters are octal escapes, so none can end it."""
    plain = re.compile(rb"[\w .,:;()+=-]")
    encoded = text.encode(errors="replace")
    return '"' + "".join(chr(b) if plain.match(bytes([b])) else f"\\{b:03o}" for b in encoded) + '"'


def harmless(text: str) -> str:
    """One line of text that cannot end a comment, begin one, or join the next line to it."""
    shown = "".join(c if c.isprintable() and c != "\\" else " " for c in text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", shown).rstrip()


def comment(text: str, width: int = WIDTH) -> list[str]:
    """The lines of a comment. There are none for an empty text."""
    lines = [
        part
        for line in text.strip().split("\n")
        for part in textwrap.wrap(harmless(line), width - 6, break_on_hyphens=False) or [""]
    ]
    if len(lines) == 1:
        return [f"/* {lines[0]} */"] if lines[0] else []
    return [f"/* {lines[0]}", *(f" * {line}".rstrip() for line in lines[1:]), " */"]


def documented(declaration: str, text: str) -> list[str]:
    """A declaration with its comment: beside it if there is room, and else above it."""
    lines = comment(text, WIDTH - 2 * len(INDENT))
    if len(lines) == 1 and len(declaration) + len(lines[0]) + 2 * len(INDENT) < WIDTH:
        return [f"{declaration} {lines[0]}"]
    return [*lines, declaration]


def without_comments(code: str) -> str:
    """The code alone."""
    return re.sub(r"/\*.*?\*/", "", code, flags=re.DOTALL)


def indented(lines: Iterable[str]) -> list[str]:
    """The lines one level further in."""
    return [INDENT + line if line else line for line in lines]


def block(opening: str, lines: Iterable[str], closing: str = "}") -> list[str]:
    """Lines between braces."""
    return [f"{opening} {{".lstrip(), *indented(lines), closing]


def table(name: str, rows: Iterable[Iterable[float]]) -> list[str]:
    """The definition of a constant array of doubles, in which each row begins a line."""
    lines = []
    for row in rows:
        lines += textwrap.wrap(" ".join(f"{number(float(each))}," for each in row), WIDTH - 8)
    return block(f"static const double {name}[] =", lines, "};")


def joined(lines: Iterable[str]) -> str:
    """Lines as one text, with the long ones broken."""
    return "\n".join(part for line in lines for part in _broken(line))


def _broken(line: str) -> list[str]:
    """Each break is at the least deeply nested comma or operator that leaves a fair line."""
    if len(line) <= WIDTH or "/*" in line or line.lstrip().startswith(("*", "#")):
        return [line]
    margin = " " * (len(line) - len(line.lstrip())) + 2 * INDENT
    parts = []
    while len(line) > WIDTH:
        places = [
            (line.count("(", 0, at) - line.count(")", 0, at), line[at - 1] != ",", -at)
            for found in re.finditer(r"(?<=[,=]) | (?=(?:[-+*/?:]|&&|\|\|) )", line)
            if len(margin) + 24 < (at := found.start()) <= WIDTH
        ]
        if not places:
            break
        at = -min(places)[2]
        parts.append(line[:at])
        line = margin + line[at + 1 :]
    return [*parts, line]
