"""One channel, as Gmsh, meshio, VTK and FEniCSx save it.

Most files go through the converter alone, which is quick. One of each format is solved.
"""

import runpy
import sys
import tempfile
import unittest
from pathlib import Path

import meshio
import netCDF4
import numpy as np
from vtkmodules.vtkIOExodus import vtkExodusIIReader
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from harness import ROOT, ProgramTest, Run

sys.path.insert(0, str(ROOT / "contrib"))
convert = runpy.run_path(str(ROOT / "contrib" / "convert_mesh"))["answer"]

STORED = ROOT / "tests" / "meshes"
# 4 long and 1 wide: one half in quadrilaterals, and the other in triangles.
PLANE = """
Point(1) = {0, 0, 0, 1}; Point(2) = {2, 0, 0, 1}; Point(3) = {4, 0, 0, 0.7};
Point(4) = {4, 1, 0, 0.7}; Point(5) = {2, 1, 0, 1}; Point(6) = {0, 1, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {6, 1}; Line(7) = {2, 5}; Transfinite Curve{1, 5, 6, 7} = 3;
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1}; Transfinite Surface{1}; Recombine Surface{1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
"""
SHAPES = {
    "plane": PLANE + """Physical Curve("inlet", 1) = {6}; Physical Curve("outlet", 2) = {3};
        Physical Curve("wall", 3) = {1, 2, 4, 5}; Physical Surface("fluid", 4) = {1, 2};""",
    "layers": PLANE + "Extrude {0, 0, 1} {Surface{1, 2}; Layers{2}; Recombine;}",
    "serendipity": PLANE + """Extrude {0, 0, 1} {Surface{1, 2}; Layers{2}; Recombine;}
        Mesh.SecondOrderIncomplete = 1;""",
    "tetrahedra": 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 4, 1, 1}; Mesh.MeshSizeMin = 0.9;',
}
DUCT_GROUPS = """
in() = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2};
out() = Surface In BoundingBox{3.9, -1, -1, 5, 2, 2};
wall() = Abs(CombinedBoundary{Volume{:};}); wall() -= {in(), out()};
Physical Surface("inlet", 1) = in(); Physical Surface("outlet", 2) = out();
Physical Surface("wall", 3) = wall(); Physical Volume("fluid", 4) = Volume{:};
"""
# NAME_1.* are of first order, and NAME_2.* of second.
SAVING = """
Mesh.MshFileVersion = 2.2; Mesh.SaveGroupsOfNodes = 1;
Mesh 3; Save "NAME_1.msh"; Save "NAME_1.inp"; Save "NAME_1.vtk"; Save "NAME_1.su2";
SetOrder 2; Save "NAME_2.msh"; Save "NAME_2.inp"; Save "NAME_2.vtk";
Mesh.Binary = 1; Save "NAME_binary.vtk";
"""
NAMES = ("inlet", "outlet", "wall")
NUMBERS = ("1", "2", "3")


def case_text(file, names, dimension):
    conditions = ("pressure\nset Pressure = 4", "pressure\nset Pressure = 0",
                  "wall\nset Law = no slip")
    return (f"set Dimension = {dimension}\nsubsection Geometry\nset Shape = file\n"
            f"set File = {file}\nend\nsubsection Fluid\nset Viscosity = 1\nend\n"
            + "subsection Boundaries\n"
            + "".join(f"subsection {name}\nset Type = {condition}\nend\n"
                      for name, condition in zip(names, conditions)) + "end\n")


def size_of(corners):
    """Of an edge, a triangle or a flat quadrilateral, with its corners in lexicographic order."""
    if len(corners) == 2:
        return np.linalg.norm(corners[1] - corners[0])
    return np.linalg.norm(np.cross(corners[-1] - corners[0], corners[2] - corners[1])) / 2 \
        if len(corners) == 4 else np.linalg.norm(np.cross(*(corners[1:] - corners[0]))) / 2


class FormatTest(ProgramTest):
    ranks = 1

    @classmethod
    def setUpClass(cls):
        """Let Gmsh save the shapes, once for all tests."""
        if hasattr(FormatTest, "saved"):
            return
        FormatTest.scratch = tempfile.TemporaryDirectory()
        unittest.addModuleCleanup(FormatTest.scratch.cleanup)
        folder = FormatTest.saved = Path(FormatTest.scratch.name)
        for name, script in SHAPES.items():
            (folder / "a.geo").write_text(script + ("" if name == "plane" else DUCT_GROUPS)
                                          + SAVING.replace("NAME", name))
            (folder / "a.prm").write_text(case_text("a.geo", NAMES, 2 if name == "plane" else 3))
            run = Run(cls.program, [folder / "a.prm", "--validate"], 1, folder / "output")
            assert run.status == 0, run.stderr

    def of_gmsh(self, name):
        mesh = meshio.gmsh.read(self.saved / f"{name}.msh")
        del mesh.cell_data["gmsh:geometrical"]
        return mesh

    def assert_channel(self, file, names=NAMES, is_quadratic=False):
        mesh = convert(file)
        self.assertIn("nodes", mesh, f"{file.name}: {mesh}")
        nodes = np.array(mesh["nodes"])
        groups = {group["name"]: group["members"] for group in mesh["groups"]}
        for name, size, x in zip(names, (1, 1, 8 * (mesh["dimension"] - 1)), (0, 4, None)):
            faces = [nodes[face] for face in groups[name]]
            self.assertAlmostEqual(sum(map(size_of, faces)), size, msg=f"{file.name}: {name}")
            self.assertTrue(x is None or np.allclose(np.vstack(faces)[:, 0], x), file.name)
        self.assertEqual(len(mesh["middle_nodes"]) > 0, is_quadratic, file.name)
        for first, second, middle in mesh["middle_nodes"]:
            self.assertLess(np.linalg.norm(nodes[first] + nodes[second] - 2 * nodes[middle]), 1e-9,
                            file.name)

    def assert_solved(self, file, names=NAMES, dimension=2):
        run = self.solve(self.write_case(case_text(file, names, dimension)))
        # The square duct's flux is a series, which this coarse mesh meets roughly.
        flux, tolerance = (1 / 12, 1e-9) if dimension == 2 else (0.0351443, 0.01)
        self.assert_close(run.flux(names[1]), flux, tolerance)
        for name, area in zip(names, (1, 1, 8 * (dimension - 1))):
            self.assert_close(run.summary["boundaries"][name]["area"], area, 1e-9)

    def assert_cause(self, name, content, phrase):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.assertIn(phrase, convert(self.folder / name).get("refusal", "it is accepted"))


class Vtk(FormatTest):
    def test_of_gmsh(self):
        for name in SHAPES:
            for form in ("1", "2", "binary"):
                self.assert_channel(self.saved / f"{name}_{form}.vtk", NUMBERS, form != "1")
        self.assert_solved(self.saved / "layers_binary.vtk", NUMBERS, 3)

    def test_of_meshio(self):
        for suffix, options in (("vtk", {}), ("vtk", {"binary": False}), ("vtu", {}),
                                ("vtu", {"compression": "lzma"})):
            meshio.write(self.folder / f"a.{suffix}", self.of_gmsh("tetrahedra_2"), **options)
            self.assert_channel(self.folder / f"a.{suffix}", NUMBERS, True)

    def test_of_vtk_itself(self):
        reader = vtkUnstructuredGridReader()
        reader.SetFileName(str(self.saved / "plane_2.vtk"))
        reader.Update()
        reader.GetOutput().GetCellData().GetArray(0).SetName("my regions")
        for suffix, calls in (("vtk", []), ("vtk", ["SetFileTypeToBinary"]), ("vtu", []),
                              ("vtu", ["SetDataModeToAscii"]), ("vtu", ["EncodeAppendedDataOff"]),
                              ("vtu", ["EncodeAppendedDataOff", "SetHeaderTypeToUInt64",
                                       "SetCompressorTypeToNone"]),
                              ("vtu", ["SetDataModeToBinary", "SetCompressorTypeToNone"])):
            writer = (vtkUnstructuredGridWriter if suffix == "vtk"
                      else vtkXMLUnstructuredGridWriter)()
            writer.SetInputData(reader.GetOutput())
            writer.SetFileName(str(self.folder / f"a.{suffix}"))
            for call in calls:
                getattr(writer, call)()
            writer.Write()
            self.assert_channel(self.folder / f"a.{suffix}", NUMBERS, True)

    def test_pieces_are_joined(self):
        whole = self.of_gmsh("plane_1")
        texts = []
        for block, tags in zip(whole.cells, whole.cell_data["gmsh:physical"]):
            used, nodes = np.unique(block.data, return_inverse=True)
            meshio.write(self.folder / "a.vtu", meshio.Mesh(
                whole.points[used], [(block.type, nodes.reshape(block.data.shape))],
                cell_data={"gmsh:physical": [tags]}))
            texts.append((self.folder / "a.vtu").read_text())
        pieces = [text[text.index("<Piece"):text.index("</UnstructuredGrid>")] for text in texts]
        self.assertGreater(len(pieces), 2)
        (self.folder / "a.vtu").write_text(texts[0].replace(pieces[0], "".join(pieces)))
        self.assert_solved(self.folder / "a.vtu", NUMBERS)

    def test_refusals_name_their_causes(self):
        meshio.write(self.folder / "whole.vtu", self.of_gmsh("plane_1"))
        whole = (self.folder / "whole.vtu").read_text()
        self.assert_cause("a.vtu", whole[:-200], "truncated")
        self.assert_cause("a.vtu", whole.replace("ZLib", "LZ4"), "LZ4")
        self.assert_cause("a.vtu", whole.replace('"UnstructuredGrid"', '"PolyData"'), "PolyData")
        legacy = (self.saved / "plane_1.vtk").read_text()
        self.assert_cause("a.vtk", legacy[:legacy.index("CELLS") + 40].strip(), "truncated")
        voxel = ("# vtk DataFile Version 2.0\nvoxel\nASCII\nDATASET UNSTRUCTURED_GRID\n"
                 + "POINTS 8 float\n"
                 + "".join(f"{i % 2} {i // 2 % 2} {i // 4}\n" for i in range(8))
                 + "CELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n11\n")
        self.assert_cause("a.vtk", voxel, "cells that meshio cannot")

    def test_a_missing_python_is_named(self):
        run = self.launch(self.write_case(case_text(self.saved / "plane_1.vtk", NUMBERS, 2)),
                          launcher=["env", "SLIPFLOW_PYTHON=/no/python"])
        self.assert_refused(run, "plane_1.vtk", "/no/python", "SLIPFLOW_PYTHON")


class Abaqus(FormatTest):
    def test_of_gmsh(self):
        for order in "12":
            self.assert_channel(self.saved / f"plane_{order}.inp", is_quadratic=order == "2")
        self.assert_solved(self.saved / "serendipity_2.inp", dimension=3)

    def test_node_sets_of_meshio(self):
        """The triangles in the inlet's corners have all their nodes on the wall."""
        mesh = self.of_gmsh("tetrahedra_1")
        faces = mesh.get_cells_type("triangle")
        tags = mesh.get_cell_data("gmsh:physical", "triangle")
        meshio.write(self.folder / "a.inp", meshio.Mesh(
            mesh.points, [("tetra", mesh.get_cells_type("tetra"))],
            point_sets={name: np.unique(faces[tags == tag]) for tag, name in enumerate(NAMES, 1)}))
        self.assert_solved(self.folder / "a.inp", dimension=3)

    def test_surfaces_of_an_assembly(self):
        self.assert_channel(STORED / "assembly.inp")
        self.assert_solved(STORED / "assembly.inp", dimension=3)

    def test_surfaces_keep_the_numbers_that_deal_ii_gives_them(self):
        """deal.II's own reader thus also confirms the order of a quadrilateral's sides."""
        (self.folder / "a.inp").write_text(
            "*HEADING\n*NODE\n1, 0, 0\n2, 2, 0\n3, 4, 0\n4, 0, 1\n5, 2, 1\n6, 4, 1\n"
            "*ELEMENT, TYPE=CPS4, ELSET=EB1\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n"
            "*SURFACE, NAME=SS1\n1, S4\n*SURFACE, NAME=SS2\n2, S2\n"
            "*SURFACE, NAME=SS3\n1, S1\n2, S1\n1, S3\n2, S3\n")
        self.assert_channel(self.folder / "a.inp", ("SS1", "SS2", "SS3"))
        self.assert_solved(self.folder / "a.inp", NUMBERS)

    def test_refusals_name_their_causes(self):
        whole = (STORED / "assembly.inp").read_text()
        self.assert_cause("a.inp", whole.replace("FC3D8", "CIN3D8"), "type CIN3D8")
        self.assert_cause("a.inp", whole[:whole.index("FC3D8") + 12], "truncated")
        self.assert_cause("a.inp", whole + "*Instance, name=B, part=Duct\n", "several instances")
        self.assert_cause("a.inp", "*INCLUDE, INPUT=absent.inp\n", "absent.inp', which is missing")
        self.assert_cause("a.inp", "*INCLUDE, INPUT=a.inp\n", "includes itself")
        self.assert_cause("a.inp", "*NODE\n1, 0, zero\n", "*NODE at line 1 of 'a.inp'")
        self.assert_cause("a.inp", "*NGEN\n1, 9\n", "has *NGEN")


class Exodus(FormatTest):
    def with_side_sets(self, name):
        """meshio's file of the cells, to which each side of each cell is added as a set of its own.
        VTK's reader tells where these lie, and the last sets gather them by boundary."""
        mesh = self.of_gmsh(name)
        top = max(block.dim for block in mesh.cells)
        cells = [block for block in mesh.cells if block.dim == top]
        n_sides = {"triangle": 3, "quad": 4, "tetra": 4, "wedge": 5, "hexahedron": 6}
        sides = [(number, side) for number, count in
                 enumerate((n_sides[block.type] for block in cells for _ in block.data), 1)
                 for side in range(1, count + 1)]
        file = self.folder / f"{name}.exo"

        def write(sets):
            meshio.exodus.write(file, meshio.Mesh(mesh.points[:, :top], cells))
            with netCDF4.Dataset(file, "a") as dataset:
                dataset.createDimension("num_side_sets", len(sets))
                for key, values in (("ss_prop1", range(1, len(sets) + 1)), ("ss_status", 1)):
                    dataset.createVariable(key, "i4", "num_side_sets")[:] = values
                for number, members in enumerate(sets, 1):
                    dataset.createDimension(f"num_side_ss{number}", len(members))
                    for key, values in zip(("elem_ss", "side_ss"), zip(*members)):
                        dataset.createVariable(f"{key}{number}", "i4",
                                               f"num_side_ss{number}")[:] = values

        write([sides])
        reader = vtkExodusIIReader()
        reader.SetFileName(str(file))
        reader.UpdateInformation()
        reader.SetSideSetArrayStatus(reader.GetSideSetArrayName(0), 1)
        reader.Update()
        faces = reader.GetOutput().GetBlock(4).GetBlock(0)
        sets = [[], [], []]
        for index, side in enumerate(sides):
            bounds = np.reshape(faces.GetCell(index).GetBounds(), (3, 2))[:top]
            for axis, (low, high) in enumerate(bounds):
                if high - low < 1e-6 and round(low, 6) in (0, 1 if axis else 4):
                    sets[2 if axis else int(low > 2)].append(side)
        write(sets)
        return file

    def test_side_sets_lie_where_vtk_finds_them(self):
        for name in SHAPES:
            self.assert_channel(self.with_side_sets(f"{name}_1"), NUMBERS)
        self.assert_solved(self.folder / "plane_1.exo", NUMBERS)

    def test_named_node_sets_of_meshio(self):
        mesh = self.of_gmsh("plane_1")
        edges, tags = mesh.get_cells_type("line"), mesh.get_cell_data("gmsh:physical", "line")
        meshio.write(self.folder / "a.e", meshio.Mesh(
            mesh.points, [block for block in mesh.cells if block.dim == 2],
            point_sets={name: np.unique(edges[tags == tag]) for tag, name in enumerate(NAMES, 1)}))
        self.assert_solved(self.folder / "a.e")
        self.assert_cause("b.e", "text", "netCDF cannot open it")


class OtherFormats(FormatTest):
    def test_xdmf_of_meshio(self):
        for data_format in ("XML", "HDF"):
            meshio.write(self.folder / "a.xdmf", self.of_gmsh("layers_1"), data_format=data_format)
            self.assert_channel(self.folder / "a.xdmf", NUMBERS)
        (self.folder / "a.h5").unlink()
        self.assertIn("a.h5', which is missing", convert(self.folder / "a.xdmf")["refusal"])

    def test_xdmf_of_fenicsx(self):
        self.assert_solved(STORED / "fenicsx.xdmf", NUMBERS)

    def test_med_of_meshio(self):
        for name in ("tetrahedra_2", "plane_1"):
            mesh = self.of_gmsh(name)
            kinds = list(mesh.cells_dict)
            tags = [-mesh.get_cell_data("gmsh:physical", kind) for kind in kinds]
            families = meshio.Mesh(mesh.points, mesh.cells_dict, cell_data={"cell_tags": tags})
            families.cell_tags = {-1: ["inlet", "ends"], -2: ["outlet", "ends"], -3: ["wall"],
                                  -4: ["fluid"]}
            meshio.write(self.folder / "a.med", families)
            self.assert_channel(self.folder / "a.med", is_quadratic=name.endswith("2"))
        self.assert_solved(self.folder / "a.med")

    def test_su2_of_gmsh(self):
        for name in SHAPES:
            self.assert_channel(self.saved / f"{name}_1.su2")
        self.assert_solved(self.saved / "plane_1.su2")
        whole = (self.saved / "plane_1.su2").read_text()
        self.assert_cause("a.su2", whole[:whole.rindex("MARKER_TAG")], "truncated")


if __name__ == "__main__":
    unittest.main()
