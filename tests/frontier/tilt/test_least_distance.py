import numpy as np

from climfolio.frontier.tilt.least_distance import least_distance


def test_the_calmer_of_two_variables_moves_more():
    """The least x² + 4y² with x + y ≥ 1 is at (0.8, 0.2), and with x ≤ 0.5 too at (0.5, 0.5)."""
    sigma, rows = np.diag([1.0, 4.0]), np.array([[1.0, 1.0], [-1.0, 0.0]])
    np.testing.assert_allclose(least_distance(sigma, rows, np.array([1, -2.0])), [0.8, 0.2])
    np.testing.assert_allclose(least_distance(sigma, rows, np.array([1, -0.5])), [0.5, 0.5])


def test_limits_that_conflict_have_no_answer():
    assert least_distance(np.eye(1), np.array([[1.0], [-1.0]]), np.array([1.0, 0.0])) is None


def test_twins_are_left_to_another_solver():
    for gap in (0, 1e-12):
        assert least_distance(np.ones((2, 2)) + gap * np.eye(2), np.eye(2), np.ones(2)) is None
