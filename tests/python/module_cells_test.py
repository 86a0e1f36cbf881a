"""`Cells` from Python. Linear elements hold 1, x, y and z, so the loads must give those moments."""

import itertools
import math
import pickle
import unittest

import numpy as np
import primitiva

CORNERS = np.array(list(np.ndindex(2, 2, 2)))
TETRAHEDRA = np.array([[0, 4 >> a, (4 >> a) + (4 >> b), 7]
                       for a, b, _ in itertools.permutations(range(3))])
CUBE = primitiva.Cells(CORNERS, TETRAHEDRA, "tetra")
SQUARE_POINTS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
SQUARE = primitiva.Cells(SQUARE_POINTS, [[0, 1, 2, 3]], "quad")


class Loads(unittest.TestCase):
    def assert_moments(self, loads, points, total, centre):
        np.testing.assert_allclose([loads.sum() / total, *(loads @ points / total)], [1, *centre],
                                   atol=1e-9)

    def test_random_placements_put_the_mass_where_they_say(self):
        lopsided = primitiva.fit(lambda x, y, z: 1 + x, [(-1, 1)] * 3)  # Its centre is at x = 1/3.
        random = np.random.default_rng(5)
        for _ in range(20):
            rotation = np.linalg.qr(random.normal(size=(3, 3)))[0]
            shift, stretch, travel = random.uniform([[0.4], [0.01], [-0.1]], [[0.6], [0.1], [0.1]],
                                                    (3, 3))
            loads = CUBE.loads(lopsided, shift=shift, stretch=stretch, rotation=rotation,
                               travel=travel, factor=3)
            self.assert_moments(loads, CORNERS, 24 * stretch.prod(),
                                shift + travel / 2 + rotation[:, 0] * stretch[0] / 3)

    def test_plane_placements_have_short_forms(self):
        lopsided = primitiva.fit("1 + x", [(-1, 1)] * 2)
        for rotation in (np.pi / 2, [[0, -1], [1, 0]]):
            loads = SQUARE.loads(lopsided, shift=[0.5, 0.5], stretch=0.3, rotation=rotation)
            self.assert_moments(loads, SQUARE_POINTS, 0.36, [0.5, 0.6])

    def test_paths_points_images_and_rings(self):
        spot = primitiva.fit_radial(lambda r: 1 / np.pi, 1)
        path = primitiva.ScanPath([0, 1, 2], [(0.2, 0.2), (0.8, 0.2), (0.8, 0.8)], power=[1, 3, 0])
        self.assert_moments(SQUARE.loads(spot, stretch=0.1, path=path, step=(0, 2)), SQUARE_POINTS,
                            0.02, [0.725, 0.425])
        self.assert_moments(CUBE.loads(primitiva.PointLoad(), shift=(0.1, 0.2, 0.7), factor=5),
                            CORNERS, 5, [0.1, 0.2, 0.7])
        image = primitiva.fit_image([[0, 1], [0, 1], [0, 1]], [(0, 1), (0, 1)])
        self.assert_moments(SQUARE.loads(image), SQUARE_POINTS, 0.5, [2 / 3, 0.5])
        ring = primitiva.Cells(SQUARE_POINTS, [[0, 1, 2, 3]], "quad", axisymmetric=True)
        self.assertAlmostEqual(ring.loads(image).sum(), 2 * np.pi / 3)

    def test_lines_take_an_antiderivative(self):
        x = np.linspace(0, 1, 4)
        lines = primitiva.Cells(x, [[0, 1], [1, 2], [2, 3]], "line")
        self.assert_moments(lines.loads(primitiva.fit(np.exp, (0, 1))), x[:, None], math.e - 1,
                            [1 / (math.e - 1)])

    def test_columns_of_zeros_need_no_coordinates(self):
        points = np.outer([0, 0.5, 1], [1, 0, 0])
        lines = primitiva.Cells(points, [[0, 1], [1, 2]], "line")
        np.testing.assert_allclose(lines.loads(primitiva.fit("1", (0, 1))), [0.25, 0.5, 0.25])
        np.testing.assert_allclose(lines.loads(primitiva.PointLoad(), shift=0.3), [0.4, 0.6, 0])
        plane = primitiva.Cells([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]], "triangle")
        np.testing.assert_allclose(plane.loads(primitiva.PointLoad(), shift=(0.2, 0.3)),
                                   [0.5, 0.2, 0.3])

    def test_cells_and_paths_come_back_from_pickles(self):
        points, times = SQUARE_POINTS.astype(float), np.array([0.0, 1.0])
        made = (primitiva.Cells(points, [[0, 1, 2, 3]], "quad"),
                primitiva.ScanPath(times, [(0.2, 0.2), (0.8, 0.2)], power=3))
        points *= 2
        times *= 2
        cells, path = pickle.loads(pickle.dumps(made))
        loads = cells.loads(primitiva.fit_radial(1 / np.pi, 1), stretch=0.1, path=path, step=(0, 1))
        self.assert_moments(loads, SQUARE_POINTS, 0.03, [0.5, 0.2])

    def test_the_report_shows_what_missed_the_mesh(self):
        report = SQUARE.report(primitiva.fit_radial(1, 0.5))
        np.testing.assert_allclose([report.values.sum(), report.deposited, report.source_total],
                                   [np.pi / 16, np.pi / 16, np.pi / 4])

    def test_loads_that_fall_short_raise(self):
        with self.assertRaises(primitiva.Inaccurate) as caught:
            primitiva.fit("x^2 + y^2 < 1", [(0, 1), (0, 1)], tol=1e-7)
        with self.assertRaisesRegex(primitiva.Inaccurate, "missed its tolerance") as again:
            SQUARE.loads(caught.exception.result)
        self.assertAlmostEqual(again.exception.result.sum(), np.pi / 4, 2)

    def test_any_type_and_stride_is_taken(self):
        ball = primitiva.fit("exp(-x^2 - y^2 - z^2)", [(-1, 2)] * 3)
        unaligned = np.frombuffer(b" " + CORNERS.astype(float).tobytes(), offset=1).reshape(8, 3)
        for points, cells in [(CORNERS.tolist(), TETRAHEDRA.tolist()), (unaligned, TETRAHEDRA),
                              (np.asfortranarray(CORNERS, ">f4"), TETRAHEDRA.astype(np.uint8)),
                              (CORNERS.repeat(2, 1)[:, ::2], np.asfortranarray(TETRAHEDRA, float)),
                              (CORNERS.astype(object), TETRAHEDRA.astype(">u8"))]:
            self.assertEqual(list(primitiva.Cells(points, cells, "tetra").loads(ball)),
                             list(CUBE.loads(ball)))

    def test_wrong_input_is_named(self):
        ball = primitiva.fit("1", [(0, 1)] * 3)
        for cause, call in [
            ("row of 4 indices", lambda: primitiva.Cells(CORNERS, TETRAHEDRA.T, "tetra")),
            ("row of up to 3", lambda: primitiva.Cells(CORNERS.T, TETRAHEDRA, "tetra")),
            ("whole numbers", lambda: primitiva.Cells(CORNERS, TETRAHEDRA / 2, "tetra")),
            ("index -1", lambda: primitiva.Cells(CORNERS, TETRAHEDRA - 1, "tetra")),
            ("tetra10", lambda: primitiva.Cells(CORNERS, TETRAHEDRA, "tet")),
            ("shift needs 3", lambda: CUBE.loads(ball, shift=(0, 0))),
            ("right angles", lambda: CUBE.loads(ball, rotation=np.ones((3, 3)))),
            ("one number", lambda: CUBE.loads(ball, factor=[1, 2])),
            ("a source is", lambda: CUBE.loads(np.cos)),
            ("ScanPath", lambda: CUBE.loads(ball, step=(0, 1))),
            ("shift needs 3", lambda: CUBE.loads(primitiva.PointLoad(), shift=(0, 0))),
            ("cannot travel", lambda: CUBE.loads(primitiva.PointLoad(), travel=(1, 0, 0))),
            ("fit this one on a box", lambda: CUBE.loads(primitiva.fit("1", (0, 1)))),
        ]:
            with self.assertRaisesRegex(primitiva.Error, cause):
                call()
        with self.assertRaisesRegex(TypeError, "^unexpected keyword argument 'shft'"):
            CUBE.loads(ball, **{"shft": 1})


if __name__ == "__main__":
    unittest.main()
