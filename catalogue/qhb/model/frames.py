"""Frames: the frequency of each mode and tone, and the labels that the effective Hamiltonian keeps."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from operator import mul

from qhb import limits
from qhb_builder.errors import InputError, LimitError, quoted

Label = tuple[int, ...]
"""For each mode and then each tone: the power of A (or ξ) minus that of its conjugate."""
Form = tuple[Fraction, ...]
"""A frequency, as a combination of the frame's independent frequencies."""

NAME = r"[A-Za-z][A-Za-z0-9_]{0,31}"
_RATIO = re.compile(r"\(?\s*([0-9]{1,9})\s*:\s*([0-9]{1,9})\s*\)?")
_PHOTONS = re.compile(rf"([0-9]{{1,9}})?\s*\*?\s*({NAME})")
_TONE_PREFIXES = ("pump", "drive", "tone")
_HOW = 'write Q:P (such as 3:2), generic, undriven, or a condition such as "2 a = b + pump"'


def ratio(text: str) -> tuple[int, int] | None:
    """The q and p of a process written Q:P, or None if the text has another form."""
    match = _RATIO.fullmatch(limits.short("the process", text))
    if not match:
        return None
    q, p = (
        limits.whole(f"{name} in {match[0]}", int(n), 1, limits.PHOTONS)
        for name, n in zip("QP", match.groups(), strict=True)
    )
    return q, p


def process(text: str) -> tuple[int, int]:
    found = ratio(text)
    if found is None:
        raise InputError(f"cannot read the process {quoted(text)}; write it as Q:P, such as 5:3")
    return found


def suffix(name: str) -> str:
    return f"_{name}" if name else ""


def _condition(text: str) -> dict[str, int]:
    """Photon numbers of a resonance condition: those on the left are created, and count as negative."""
    sides = text.split("=")
    if len(sides) != 2:
        raise InputError(f"cannot read the frame or process {quoted(text)}; {_HOW}")
    photons: dict[str, int] = {}
    for side, sign in zip(sides, (-1, 1), strict=True):
        for piece in side.replace("-", "+-").lstrip("+ ").split("+"):
            match = _PHOTONS.fullmatch(piece.strip().removeprefix("-").strip())
            if not match:
                raise InputError(f"cannot read {quoted(piece.strip())} in {quoted(text)}; {_HOW}")
            count = limits.whole(f"the photon number of {match[2]}", int(match[1] or 1), 1, limits.PHOTONS)
            photons[match[2]] = photons.get(match[2], 0) + sign * (-count if "-" in piece else count)
    if not any(photons.values()):
        raise InputError(f"the condition {quoted(text)} always holds; name a resonance, such as a = b + pump")
    return photons


@dataclass(frozen=True)
class Frame:
    """Modes and tones (an unnamed one is ``""``), the resonances taken as exact, and the slow processes kept."""

    modes: tuple[str, ...]
    tones: tuple[str, ...]
    conditions: tuple[Label, ...] = ()
    slow: tuple[Label, ...] = ()
    resum: bool = False

    @classmethod
    def parse(cls, text: str, modes: Sequence[str], tones: Sequence[str], keep: Sequence[str], resum: bool) -> "Frame":
        text = limits.short("the frame", text)
        limits.whole("the number of kept processes", len(keep), 0, limits.KEPT)
        written = [] if text.lower() in ("generic", "undriven") else [part.strip() for part in re.split("[,;]", text)]
        mentioned = [name for part in (*written, *keep) if ratio(part) is None for name in _condition(part)]
        unknown = [name for name in dict.fromkeys(mentioned) if name not in (*modes, *tones)]
        if not (modes and tones) and tuple(modes) != ("",):
            driving = [n for n in unknown if modes or (not tones and n.lower().startswith(_TONE_PREFIXES))]
            modes, tones = modes or [n for n in unknown if n not in driving], tones or driving
        if text.lower() == "undriven":
            if tones:
                raise InputError(f"the undriven frame has no tones, but got {', '.join(tones)}; use the generic frame")
        elif not tones and (not modes or any(ratio(part) for part in (*written, *keep))):
            tones = [""]
        bare = cls(tuple(modes or [""]), tuple(tones))
        bare._check_names()
        slow = sorted({min(label, negated(label)) for label in map(bare.label_of, keep)})
        frame = cls(bare.modes, bare.tones, tuple(map(bare.label_of, written)), resum=resum)
        for name, form in zip(frame.frequency_names, frame._solve(frame.conditions)[1], strict=True):
            if max(form, default=0) <= 0:
                raise InputError(f"the frame {quoted(text)} leaves {name} no positive value; check its conditions")
        return cls(frame.modes, frame.tones, frame.conditions, tuple(s for s in slow if not frame.keeps(s)), resum)

    def _check_names(self) -> None:
        if len(self.modes) > limits.MODES or len(self.tones) > limits.TONES:
            raise LimitError(f"a model has at most {limits.MODES} modes and {limits.TONES} tones; leave some out")
        for names in (self.modes, self.tones):
            for name in names:
                if not (isinstance(name, str) and (re.fullmatch(NAME, name) or names == ("",))):
                    raise InputError(f"cannot use the name {quoted(name)}; use a letter, then letters, digits or _")
        if len(set(self.frequency_names)) < self.size:
            raise InputError(f"two frequencies share a name among {', '.join(self.frequency_names)}; rename one")

    def label_of(self, text: str) -> Label:
        """The label of a process, written as Q:P (first mode and first tone) or as a condition."""
        if (found := ratio(text)) is not None:
            if not self.tones:
                raise InputError(f"the process {text} needs a drive; use a frame that has one")
            return (-found[0], *[0] * (len(self.modes) - 1), found[1], *[0] * (len(self.tones) - 1))
        photons = _condition(text)
        names = [name.removeprefix("omega_") for name in self.frequency_names]
        for name in photons:
            if name not in names:
                known = ", ".join(filter(None, self.names)) or "none"
                raise InputError(
                    f"{name} in {quoted(text)} is no mode or tone (named: {known}); add it with --modes or --tones"
                )
        return tuple(photons.get(name, 0) for name in names)

    def process_text(self, label: Label) -> str:
        """The inverse of `label_of`, up to the sign."""
        label = min(label, negated(label))
        q, p = -label[0], label[len(self.modes)] if self.tones else 0
        if q > 0 and p > 0 and sum(map(abs, label)) == q + p and not all(self.names):
            return f"{q}:{p}"
        names = [name.removeprefix("omega_") for name in self.frequency_names]
        sides = [
            " + ".join(
                name if n * s == 1 else f"{n * s} {name}" for name, n in zip(names, label, strict=True) if n * s > 0
            )
            for s in (-1, 1)
        ]
        return f"{sides[0] or 0} = {sides[1] or 0}"

    @property
    def text(self) -> str:
        return ", ".join(map(self.process_text, self.conditions)) or ("generic" if self.tones else "undriven")

    @property
    def names(self) -> tuple[str, ...]:
        return self.modes + self.tones

    @property
    def size(self) -> int:
        return len(self.modes) + len(self.tones)

    @property
    def frequency_names(self) -> tuple[str, ...]:
        return tuple([f"omega_{name or 'o'}" for name in self.modes] + [f"omega_{name or 'd'}" for name in self.tones])

    def unit(self, index: int) -> Label:
        return tuple(int(index == place) for place in range(self.size))

    def _solve(self, conditions: Iterable[Label]) -> tuple[tuple[int, ...], tuple[Form, ...]]:
        """Eliminate one frequency per condition, modes first. Returns those left free, and every one in their terms."""
        priority = [*range(len(self.modes)), *reversed(range(len(self.modes), self.size))]
        forms = [tuple(map(Fraction, self.unit(index))) for index in range(self.size)]
        free = list(range(self.size))
        for label in conditions:
            row = [sum(n * form[column] for n, form in zip(label, forms, strict=True)) for column in range(self.size)]
            pivot = next((column for column in priority if row[column]), None)
            if pivot is not None:
                free.remove(pivot)
                forms = [
                    tuple(x - form[pivot] * r / row[pivot] for x, r in zip(form, row, strict=True)) for form in forms
                ]
        return tuple(free), tuple(tuple(form[column] for column in free) for form in forms)

    @cached_property
    def _frequencies(self) -> tuple[tuple[int, ...], tuple[Form, ...]]:
        count = len(self.modes)
        return self._solve(label for label in self.conditions if not (self.resum and any(label[:count])))

    @property
    def bases(self) -> tuple[str, ...]:
        """The names of the independent frequencies."""
        return tuple(self.frequency_names[index] for index in self._frequencies[0])

    @property
    def detuned(self) -> tuple[int, ...]:
        """The modes whose frame frequency is not their own, and which so have a δ."""
        return tuple(k for k in range(len(self.modes)) if k not in self._frequencies[0])

    def frequency(self, label: Label) -> Form:
        """ν: a monomial with this label turns as exp(-iνt)."""
        return tuple(sum(map(mul, label, column), Fraction(0)) for column in zip(*self._frequencies[1], strict=True))

    def free_photons(self, photons: Label) -> tuple[int | Fraction, ...]:
        """The same energy in photons of the independent tones alone, so that commensurate tones interfere."""
        free, count = self._frequencies[0], len(self.modes)
        if all(index in free for index in range(count, self.size)):
            return photons
        shares = dict(zip(free, self.frequency((0,) * count + photons), strict=True))
        return tuple(shares.get(index, 0) for index in range(count, self.size))

    @cached_property
    def _weights(self) -> tuple[int, ...]:
        forms = self._solve(self.conditions)[1]
        scale = lcm(*(x.denominator for form in forms for x in form))
        radix = 1 + 4096 * int(scale * max(abs(x) for form in forms for x in form))
        return tuple(sum(int(x * scale) * radix**place for place, x in enumerate(form)) for form in forms)

    def residue(self, label: Label) -> int:
        """A number, linear in the label, that is zero exactly for the combinations of the frame's conditions."""
        return sum(map(mul, label, self._weights))

    def keeps(self, label: Label) -> bool:
        return self.residue(label) == 0 or (bool(self.slow) and min(label, negated(label)) in self.slow)

    @property
    def resonant_drives(self) -> tuple[tuple[int, int], ...]:
        """The pairs (mode, tone) in (1:1) resonance, where half of the drive stays in H as a linear term."""
        pairs = ((k, l) for k in range(len(self.modes)) for l in range(len(self.tones)))
        return tuple((k, l) for k, l in pairs if self.keeps(less(self.unit(len(self.modes) + l), k)))


def negated(label: Label) -> Label:
    return tuple([-n for n in label])


def lowest_terms(label: Label) -> Label:
    """The smallest label of which this one is a multiple."""
    return tuple(n // gcd(*label) for n in label)


def less(label: Label, mode: int) -> Label:
    """The label minus that of a mode's A."""
    return (*label[:mode], label[mode] - 1, *label[mode + 1 :])
