import pytest

from spikecat.storage.user_tables.reader import read_table


@pytest.fixture
def read(tmp_path):
    """Reads a file, writing it first if given contents. Returns columns by name, and the notes."""

    def call(name, contents=None, columns=(), **options):
        path = tmp_path / name
        if contents is not None:
            path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        table = read_table(path, columns, **options)
        cells = dict(zip(table.header, table.cells.T.tolist(), strict=True))
        return cells, " ".join(table.account())

    return call
