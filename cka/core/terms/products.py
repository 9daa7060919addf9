"""The two products, each with its star."""

from typing import Final, NamedTuple

from cka.kernel.terms.operators import Op


class Product(NamedTuple):
    """`.` with `*`, or `||` with `<*>`. They are duals, so most algorithms take one as a parameter."""

    op: int
    star: int


SEQUENTIAL: Final = Product(Op.SEQ, Op.STAR)
PARALLEL: Final = Product(Op.PAR, Op.PSTAR)
PRODUCT_OF: Final[dict[int, Product]] = {
    Op.SEQ: SEQUENTIAL,
    Op.STAR: SEQUENTIAL,
    Op.PAR: PARALLEL,
    Op.PSTAR: PARALLEL,
}
