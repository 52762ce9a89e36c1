import numpy as np
import pandas as pd
import pytest

from lotsizing import ProblemError, dpe

FILE = """% A synthetic graph; Zürich
N = 3;
M = 4;
Edge_Start = [1, 1, 2, 1];
Edge_End = [2, 2, 3, 3];
L = [7, 4, 5, 12];
Start = 1;
End = 3;
"""
GRAPH = dpe.Graph([(1, 2, 7), (1, 2, 4), (2, 3, 5), (1, 3, 12)], source=1, sink=3)


@pytest.mark.parametrize(
    "content",
    [
        FILE.encode(),
        FILE.encode("utf-8-sig"),
        FILE.encode("utf-16"),
        FILE.encode("cp1252"),
        FILE.replace("\n", "\r\n").encode(),
        FILE.replace("\n", "\r").encode(),
        FILE.rstrip(";\n").encode(),
        FILE.replace(", ", ",\n\t").replace("]", ",]").encode(),
        FILE.replace("N = 3", "/* N = 9;\n */ N=3").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "g.dzn").write_bytes(content)
    assert dpe.Graph.read(tmp_path / "g.dzn") == GRAPH


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("M = 4", "M = 5", "Edge_Start has 4 values but M is 5"),
        ("End = 3;", "", "needs End, as a number"),
        ("End = 3;", "End = 4;", "there is a node 4, but nodes count from 1 to 3"),
        ("12]", "1.5]", "L, on line 6, has '1.5'"),
        ("12]", "-2]", "the length from 1 to 3 is -2"),
        ("N = 3;", "N = 3", "N, on line 2, has"),
        ("N = 3;", "N = 3; N = 4;", "line 2 gives N a second time"),
        ("N = 3;", "nodes,edges;", "line 2 has 'nodes,edges'"),
        ("N", "\0N", "save it as UTF-8"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(tmp_path, old, new, message):
    (tmp_path / "g.dzn").write_text(FILE.replace(old, new), encoding="utf-8")
    with pytest.raises(ProblemError, match=rf"g\.dzn: .*{message}"):
        dpe.Graph.read(tmp_path / "g.dzn")


def test_a_folder_gives_its_data_files_by_name(tmp_path):
    with pytest.raises(ProblemError, match=r"has no \.dzn files"):
        dpe.benchmark_graphs(tmp_path)
    with pytest.raises(ProblemError, match="is not a folder"):
        dpe.benchmark_graphs(tmp_path / "absent")
    with pytest.raises(ProblemError, match="cannot read the file"):
        dpe.Graph.read(tmp_path / "absent.dzn")
    for name in "01.dzn", "00.DZN", "._00.dzn", "notes.txt":
        (tmp_path / name).write_text(FILE, encoding="utf-8")
    assert list(dpe.benchmark_graphs(tmp_path).items()) == [("00", GRAPH), ("01", GRAPH)]


def test_edges_may_come_as_an_array_or_a_table():
    assert dpe.Graph(np.array(GRAPH.edges), source=1, sink=3) == GRAPH
    table = pd.DataFrame({"from": ["a"], "to": ["b"], "length": [2]})
    assert dpe.Graph(table, source="a", sink="b").edges == (("a", "b", 2),)


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(1, 2)], r"give \(from, to, length\)"),
        ([(1, 2, 0.5)], "the length from 1 to 2 is 0.5"),
        ([(1, 3, 1)], "sink is 2, which no edge touches"),
    ],
)
def test_bad_edges_are_named(edges, message):
    with pytest.raises(ProblemError, match=message):
        dpe.Graph(edges, source=1, sink=2)


def test_a_grid_joins_neighbours_both_ways_and_follows_its_seed():
    graph = dpe.Graph.grid(3, 4, seed=1)
    assert len(graph.edges) == 2 * (3 * 3 + 2 * 4)
    assert all(abs(a - c) + abs(b - d) == 1 for (a, b), (c, d), _ in graph.edges)
    assert graph == dpe.Graph.grid(3, 4, seed=1) != dpe.Graph.grid(3, 4, seed=2)
