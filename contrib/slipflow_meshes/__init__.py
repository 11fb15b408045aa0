"""Readers for the mesh formats that neither Gmsh nor deal.II reads with their groups."""
