from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound.model.statement import Hull
from exactbound.moments.pointwise.hulls import facets, weights_in
from exactbound.rationals import to_fmpq

vectors = st.tuples(*[st.integers(-2, 2).map(Fraction)] * 3)


@settings(deadline=None, derandomize=True)
@given(
    st.lists(vectors, min_size=1, max_size=7),
    st.lists(vectors, max_size=3),
    st.lists(vectors, min_size=8, max_size=8),
)
def test_the_facets_admit_just_the_points_that_have_weights(points, rays, trials):
    hull = Hull(tuple(points), tuple(rays))
    walls = facets(hull)
    for trial in (*points, *trials):
        vector = list(map(to_fmpq, trial))
        admitted = all(wall.at(dict(enumerate(vector))) >= 0 for wall in walls)
        assert admitted == (weights_in(hull, vector) is not None)
