"""Seeded property tests of the rotation mathematics against SciPy and transforms3d."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import from_scipy, to_scipy
from transforms3d import quaternions as t3d

from attitude_control.math import quaternion as quat
from attitude_control.math.matrix import determinant, eigenvalues, inverse, mat
from attitude_control.math.mrp import G, G_inverse, G_rate
from attitude_control.math.tracking import weighted_error
from attitude_control.math.vector import Vec3, scale_within, vec
from attitude_control.settings.attitude import Attitude

RNG = np.random.default_rng(1)
AWKWARD = [np.zeros(3), [1e-12, 0, 0], *np.pi * np.eye(3), np.full(3, np.pi / np.sqrt(3))]
ROTATIONS = [*Rotation.from_quat(RNG.normal(size=(200, 4))), *Rotation.from_rotvec(AWKWARD)]
VECTORS = RNG.normal(size=(len(ROTATIONS), 3))


def assert_same(q, rotation, tolerance=1e-12):
    assert quat.quat_dot(q, q) == pytest.approx(1, abs=1e-14)
    assert (to_scipy(q) * rotation.inv()).magnitude() < tolerance


def test_rotating_composing_and_measuring():
    for a, b, v in zip(ROTATIONS, ROTATIONS[::-1], VECTORS, strict=True):
        p, q = from_scipy(a), from_scipy(b)
        assert_allclose(quat.rotate(p, vec(v)), a.apply(v), atol=1e-14)
        assert_allclose(quat.rotate(p * 3.0, vec(v)), t3d.rotate_vector(v, [p.w, *p.v]), atol=1e-14)
        assert_allclose(quat.unrotate(p, vec(v)), a.inv().apply(v), atol=1e-14)
        product = p @ q
        assert_allclose([product.w, *product.v], t3d.qmult([p.w, *p.v], [q.w, *q.v]), atol=1e-15)
        assert quat.angle(p * -1.0) == pytest.approx(a.magnitude(), rel=1e-12)


def test_conversions():
    for rotation in ROTATIONS:
        q = from_scipy(rotation)
        assert_allclose(quat.to_matrix(q), t3d.quat2mat([q.w, *q.v]), atol=1e-14)
        assert_same(quat.from_matrix(mat(rotation.as_matrix())), rotation)
        assert_same(quat.from_rotation_vector(vec(rotation.as_rotvec())), rotation)
        assert_same(quat.from_mrp(vec(rotation.as_mrp())), rotation)
        sigma = quat.to_mrp(quat.shortest(q * -1.0))
        assert_same(q, Rotation.from_mrp(sigma))
        assert np.linalg.norm(sigma) <= 1 + 1e-15


def test_kinematics_by_finite_differences():
    h = 1e-6
    for rotation, rate in zip(ROTATIONS[:50], VECTORS, strict=False):
        q = from_scipy(rotation)
        moved = quat.normalized(q + quat.derivative(q, vec(rate)) * h)
        assert_same(moved, rotation * Rotation.from_rotvec(rate * h), 1e-14)
        after, before = ((rotation * Rotation.from_rotvec(rate * t)).as_mrp() for t in (h, -h))
        sigma = vec(rotation.as_mrp())
        sigma_rate = G(sigma, vec(rate))
        assert_allclose(sigma_rate, (after - before) / (2 * h), atol=1e-8)
        assert_allclose(G_inverse(sigma, sigma_rate), rate, atol=1e-12)
        change = (G(vec(after), vec(rate)) - G(vec(before), vec(rate))) / (2 * h)
        assert_allclose(G_rate(sigma, sigma_rate, vec(rate)), change, atol=1e-7)


def test_the_weighted_error_is_the_gradient_of_the_potential():
    weights, h = np.array([1.0, 2.0, 3.0]), 1e-6

    def potential(rotation):
        return np.sum(weights * (1 - np.diag(rotation.as_matrix())))

    for rotation in ROTATIONS[:50]:
        steps = Rotation.from_rotvec(h * np.eye(3))
        slope = [(potential(rotation * s) - potential(rotation * s.inv())) / (2 * h) for s in steps]
        assert_allclose(weighted_error(from_scipy(rotation), vec(weights)), slope, atol=1e-8)


@pytest.mark.parametrize("sequence", ["ZYX", "zyx", "ZXZ", "xyz", "YXY"])
def test_euler_angles_follow_scipy(sequence):
    for angles in VECTORS[:20]:
        typed = Attitude.model_validate({"euler": angles, "sequence": sequence})
        assert_same(typed.quat(), Rotation.from_euler(sequence, angles))


def test_rounded_and_other_typed_forms():
    for rotation in ROTATIONS:
        parts = dict(zip("xyzw", rotation.as_quat().round(3), strict=True))
        for form in ({"quaternion": parts}, {"matrix": rotation.as_matrix().round(3)}):
            assert_same(Attitude.model_validate(form).quat(), rotation, 3e-3)
    aerospace = Attitude.model_validate({"euler": {"angles": "[30, 20, 10] deg", "sequence": 321}})
    assert_same(aerospace.quat(), Rotation.from_euler("ZYX", [30, 20, 10], degrees=True))


def test_matrices_against_numpy():
    for array in np.random.default_rng(2).normal(size=(100, 3, 3)):
        assert_allclose(inverse(mat(array)), np.linalg.inv(array), rtol=1e-9, atol=1e-12)
        assert determinant(mat(array)) == pytest.approx(np.linalg.det(array))
        gram = array @ array.T
        assert_allclose(eigenvalues(mat(gram)), np.linalg.eigvalsh(gram), atol=1e-10)
    assert eigenvalues(mat(2.0)) == (2, 2, 2)


def test_vectors_stay_vectors():
    assert type(np.float64(2) * Vec3(1.0, 2.0, 3.0)) is Vec3
    assert scale_within(Vec3(4.0, -2.0, 1.0), Vec3(1.0, 1.0, np.inf)) == (1, -0.5, 0.25)
