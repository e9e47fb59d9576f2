"""What a scanner's own software does to a simulated mesh. Open3D plays its part."""

import numpy as np

import rebarscan


def _mesh(vertices, faces):
    import open3d

    return open3d.geometry.TriangleMesh(open3d.utility.Vector3dVector(vertices), open3d.utility.Vector3iVector(faces))


def _exported(mesh, with_faces):
    vertices = np.asarray(mesh.vertices)
    return rebarscan.Scan(vertices, np.asarray(mesh.triangles) if with_faces else None)


def edited(vertices, faces, smoothing=0, kept=1.0, with_faces=False):
    """With so many passes of Laplace's filter, and then with that share of its triangles kept."""
    mesh = _mesh(vertices, faces)
    if smoothing:
        mesh = mesh.filter_smooth_laplacian(smoothing)
    if kept < 1:
        mesh = mesh.simplify_quadric_decimation(int(kept * len(faces))).remove_unreferenced_vertices()
    return _exported(mesh, with_faces)


def watertight(vertices, faces, arc_deg, with_faces=False, shadows=False):
    """Of a bar along z that was seen over that arc about y, and closed by Poisson's method in cells of 0.35 mm.

    With `shadows`, the flanks of ribs that face beyond that arc were not seen either.
    """
    import open3d

    mesh = _mesh(vertices, faces).compute_vertex_normals()
    normals = np.asarray(mesh.vertex_normals)
    normals = normals * np.sign(np.sum(normals[:, :2] * vertices[:, :2]))
    seen = np.abs(np.degrees(np.arctan2(vertices[:, 0], vertices[:, 1]))) < arc_deg / 2
    if shadows:
        seen &= normals[:, 1] > np.cos(np.radians(arc_deg / 2))
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(vertices[seen]))
    cloud.normals = open3d.utility.Vector3dVector(normals[seen])
    length = np.ptp(vertices[:, 2])
    depth = int(np.ceil(np.log2(1.1 * length / 0.35)))
    closed, _ = open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(
        cloud, depth, scale=0.35 * 2**depth / length, n_threads=1
    )
    return _exported(closed, with_faces)
