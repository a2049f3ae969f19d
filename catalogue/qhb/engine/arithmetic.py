"""What the evaluator asks of the numbers that it works with.

A *value* is a normal-ordered polynomial in A*, A, ξ* and ξ, or a vector of them: one for each mode, as b is, or one
for each junction, as V is. Products and brackets go component by component, and a lone polynomial serves each.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence, Sized
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

Value = TypeVar("Value", bound=Sized)
"""A value of length 0 is zero."""


class Orders(NamedTuple):
    """The order at which each small part of H starts, or None if H lacks it.

    Attributes:
        mixer: the order of the lowest g_m.
        detuning: the order of δ.
        linear_drive: the order of the terms ε (ξ A† + ξ* A).
        stiffness: the order of g_2, which makes up for a start that is not the bare one.
    """

    mixer: int
    detuning: int | None = None
    linear_drive: int | None = None
    stiffness: int | None = None

    @property
    def first_W(self) -> int:
        return min(self.mixer, self.stiffness or self.mixer)

    @property
    def first_K(self) -> int:
        return min(order for order in self if order)


class Arithmetic(ABC, Generic[Value]):
    """The algebra of values, with the constants of one model and its frame.

    Attributes:
        ranks: the ranks m of the mixers that are present.
        closed: whether the sum of two kept labels is kept.
        turning: whether some kept labels turn.
    """

    zero: Value
    ranks: Collection[int]
    orders: Orders
    closed: bool
    turning: bool

    @abstractmethod
    def total(self, values: Sequence[Value]) -> Value: ...

    @abstractmethod
    def scaled(self, value: Value, factor: Fraction | int) -> Value: ...

    @abstractmethod
    def dagger(self, value: Value) -> Value: ...

    @abstractmethod
    def products(self, pairs: Sequence[tuple[Value, Value]], legs: int, to_come: int | None, hermitian: bool) -> Value:
        """Σ f ⋆ g, as part of a vertex.

        Args:
            legs: the order of the sum, plus the number of inputs in it.
            to_come: only the labels that so many more legs can bring into resonance are needed; all if None.
            hermitian: the sum is its own adjoint.
        """

    @abstractmethod
    def brackets(self, pairs: Sequence[tuple[Value, Value]], n: int, resonant: bool) -> Value:
        """Σ ⟦f, g⟧, which has the order n. With `resonant`, only Res of it is needed."""

    @abstractmethod
    def integrate(self, gradient: Value, sign: int) -> Value:
        """The f with ∂f/∂A*_k = gradient_k and f† = sign · f, without its constant."""

    @abstractmethod
    def mixed(self, m: int, value: Value, n: int) -> Value:
        """g_{m,j} × value_j, which has the order n."""

    @abstractmethod
    def detuned(self, value: Value, n: int) -> Value:
        """δ_k × value_k, which has the order n."""

    @abstractmethod
    def to_modes(self, value: Value) -> Value:
        """Σ_j λ_jk value_j"""

    @abstractmethod
    def to_junctions(self, value: Value, mode: int | None = None) -> Value:
        """Σ_k λ_jk value_k, or one mode's part of that."""

    @abstractmethod
    def annihilators(self) -> Value:
        """A_k"""

    @abstractmethod
    def displacements(self, tone: int | None = None) -> Value:
        """Σ_l η_jl ξ_l, or one tone's part of that."""

    @abstractmethod
    def linear_drive(self) -> Value:
        """Σ_l ε_kl ξ_l, which is ∂/∂A*_k of the linear terms."""

    @abstractmethod
    def resonant(self, value: Value) -> Value:
        """Res_k"""

    @abstractmethod
    def propagated(self, value: Value, direction: int) -> Value:
        """P_k: what is not resonant, over ±ν − ω'_k."""

    @abstractmethod
    def times_detuning(self, value: Value) -> Value:
        """(ν − ω'_k) × value_k"""
