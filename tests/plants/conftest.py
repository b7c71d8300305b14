"""Writers for every plant format. None of them uses twostep."""

import json

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp
import yaml

import twostep

MATRICES = ("A", "B", "Q", "R", "graph", "N", "W", "E", "B1", "C1", "D12")


def as_sparse(variables):
    return {k: sp.csr_array(v) if k in MATRICES else v for k, v in variables.items()}


def as_lists(variables):
    return {k: np.asarray(v).tolist() for k, v in variables.items()}


def put_mat73(group, name, value):
    """One variable as MATLAB lays it out in HDF5."""
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, item in value.items():
            put_mat73(node, field, item)
    elif sp.issparse(value):
        node, kind, csc = group.create_group(name), "double", sp.csc_array(value)
        node.attrs["MATLAB_sparse"] = np.uint64(csc.shape[0])
        node["jc"] = csc.indptr.astype(np.uint64)
        if csc.nnz:
            node["ir"], node["data"] = csc.indices.astype(np.uint64), csc.data
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.uint16([[ord(c)] for c in value])), "char"
    elif isinstance(value, list):
        refs = group.file.require_group("#refs#")
        items = [[put_mat73(refs, str(len(refs)), item).ref] for item in value]
        node, kind = group.create_dataset(name, data=items, dtype=h5py.ref_dtype), "cell"
    else:
        array = np.atleast_2d(value)
        kind = {"f": "double", "c": "double", "b": "logical"}.get(
            array.dtype.kind, array.dtype.name
        )
        data = array.astype(np.uint8) if kind == "logical" else array
        if array.dtype.kind == "c":
            data = array.view([("real", float), ("imag", float)])
        node = group.create_dataset(name, data=data.T)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def write_mat73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put_mat73(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_mat(path, variables, **options):
    cells = {k: np.array(v, dtype=object) for k, v in variables.items() if isinstance(v, list)}
    scipy.io.savemat(path, variables | cells, **options)


def write_sparse_npz(path, variables):
    arrays = {k: v for k, v in variables.items() if k not in MATRICES}
    for name in variables.keys() & MATRICES:
        csr = sp.csr_array(variables[name])
        arrays |= {f"{name}_{p}": getattr(csr, p) for p in ("data", "indices", "indptr", "shape")}
    np.savez(path, **arrays)


def write_sparse_json(path, variables):
    document = as_lists(variables)
    for name in variables.keys() & MATRICES:
        coo = sp.coo_array(variables[name])
        document[name] = as_lists({p: getattr(coo, p) for p in ("shape", "row", "col", "data")})
    path.write_text(json.dumps(document))


def write_xlsx(path, variables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, value in variables.items():
        sheet = book.create_sheet(name)
        for row in np.atleast_2d(value).tolist():
            sheet.append(row)
    book.save(path)


def write_octave(path, variables):
    """As Octave's `save` writes matrices and cell arrays of text."""
    lines = ["# Created by Octave 7.3.0"]
    for name, value in variables.items():
        array = np.atleast_2d(value)
        kind = {"U": "cell", "b": "bool matrix"}.get(array.dtype.kind, "matrix")
        lines += [f"# name: {name}", f"# type: {kind}"]
        lines += [f"# rows: {array.shape[0]}", f"# columns: {array.shape[1]}"]
        for row in array.tolist():
            if kind != "cell":
                lines.append(" ".join(repr(entry + 0) for entry in row))
            for text in row if kind == "cell" else ():
                lines += ["# name: <cell-element>", "# type: string", "# elements: 1"]
                lines += [f"# length: {len(text.encode())}", text]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_folder(suffix, write_matrix):
    def write(path, variables):
        path.mkdir()
        for name, value in variables.items():
            if name in MATRICES:
                write_matrix(path / f"{name}{suffix}", value)
            else:
                np.savetxt(path / f"{name}.csv", np.atleast_1d(value), "%s", encoding="utf-8")

    return write


WRITERS = {
    "v5.mat": write_mat,
    "compressed.mat": lambda p, v: write_mat(p, v, do_compression=True),
    "sparse.mat": lambda p, v: write_mat(p, as_sparse(v)),
    "struct.mat": lambda p, v: write_mat(p, {"sys": as_sparse(v)}, do_compression=True),
    "v73.mat": write_mat73,
    "sparse73.mat": lambda p, v: write_mat73(p, as_sparse(v)),
    "struct73.mat": lambda p, v: write_mat73(p, {"sys": v}),
    "octave.mat": write_octave,
    "dense.npz": lambda p, v: np.savez_compressed(p, **v),
    "sparse.npz": write_sparse_npz,
    "dense.json": lambda p, v: p.write_text(json.dumps(as_lists(v))),
    "sparse.json": write_sparse_json,
    "nested.json": lambda p, v: p.write_text(json.dumps({"plant": as_lists(v)})),
    "plant.yaml": lambda p, v: p.write_text(yaml.safe_dump(as_lists(v))),
    "plant.xlsx": write_xlsx,
    "csv": write_folder(".csv", lambda p, M: np.savetxt(p, M, delimiter=",")),
    "txt": write_folder(".txt", lambda p, M: np.savetxt(p, M, header="saved by NumPy")),
    "mtx": write_folder(".mtx", lambda p, M: scipy.io.mmwrite(p, sp.coo_array(M))),
    "dense_mtx": write_folder(".mtx", scipy.io.mmwrite),
    "npy": write_folder(".npy", np.save),
    "save_npz": write_folder(".npz", lambda p, M: sp.save_npz(p, sp.csc_array(M))),
}


@pytest.fixture(params=WRITERS)
def any_format(request):
    return request.param


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """save(format, A=..., B=...) gives the path of a new file."""

    def write(name, **variables):
        path = tmp_path_factory.mktemp("plant") / name
        WRITERS[name](path, variables)
        return path

    return write


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """folder(A="1,0\\n0,1", ...) gives a new folder of CSV files with that text, or those bytes."""

    def write(suffix=".csv", **contents):
        path = tmp_path_factory.mktemp("folder")
        for name, content in contents.items():
            data = content if isinstance(content, bytes) else content.encode()
            (path / f"{name}{suffix}").write_bytes(data)
        return path

    return write


@pytest.fixture(scope="session")
def refusal():
    """The message with which a path is refused: one line that starts with the path."""

    def message(path, load=twostep.load_plant, **options):
        with pytest.raises(twostep.InputError) as caught:
            load(path, **options)
        text = str(caught.value)
        assert text.startswith(f"{path}: ")
        assert "\n" not in text
        return text.removeprefix(f"{path}: ")

    return message
