"""What Windows, macOS and ARM processors would trip over, found without them."""

import ast
import errno
import io
import subprocess
import sys

import numba
import pytest
from llvmlite import binding

from spikecat.app.cli import main
from spikecat.core import system
from spikecat.engine import simd, team

POSIX_MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "termios"}
POSIX_NAMES = {
    *("os.fork", "os.getppid", "os.getuid", "os.killpg", "os.nice", "os.symlink", "os.sysconf"),
    *("os.uname", "signal.alarm", "signal.SIGHUP", "signal.SIGKILL", "signal.SIGPIPE"),
    *("shlex.join", "shlex.quote"),
}
NO_TEXT_FILES = {"Image", "archive", "os", "webbrowser"}


def faults(code):
    """The uses in `code` of what only POSIX has, or of the system's default encoding."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = {getattr(node, "module", None), *(alias.name for alias in node.names)}
            yield from names & POSIX_MODULES
        elif isinstance(node, ast.Attribute):
            yield from {ast.unparse(node)} & POSIX_NAMES
        elif isinstance(node, ast.Call) and uses_default_encoding(node):
            yield ast.unparse(node)


def uses_default_encoding(call):
    owner, _, name = ast.unparse(call.func).rpartition(".")
    given = {each.value for each in call.args if isinstance(each, ast.Constant)}
    if any(each.arg == "encoding" for each in call.keywords) or given & {"utf-8", "rb", "wb"}:
        return False
    if name == "open":
        return owner not in NO_TEXT_FILES
    return bool(owner) and name in ("read_text", "write_text")


def test_the_package_needs_neither_posix_nor_a_default_encoding(root):
    folders = [root / "examples", *(path.parent for path in root.glob("*/__init__.py"))]
    found = {
        (path.relative_to(root).as_posix(), fault)
        for folder in folders
        for path in folder.rglob("*.py")
        for fault in faults(path.read_bytes())
    }
    assert found == {("core/shell.py", "shlex.join")}
    bad = "import fcntl; os.fork(); open(a); a.open('w'); a.read_text(); a.write_text(b)"
    assert len(list(faults(bad))) == 6


def test_a_letter_that_the_code_page_lacks_is_spelled_out(tmp_path, monkeypatch):
    rows = ["size,category,response", *["0,Čaj,Čaj", "1,Café,Café"] * 3]
    (tmp_path / "t.csv").write_text("\n".join(rows), encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output := io.BytesIO(), "cp1252"))
    assert main(["check", str(tmp_path / "t.csv")]) == 0
    assert b"Caf\xe9, \\u010caj" in output.getvalue()


def test_a_closed_pipe_is_no_traceback_on_windows(tmp_path, monkeypatch):
    with (tmp_path / "pipe").open("wb") as file:

        class Closed(io.StringIO):
            fileno = file.fileno

            def write(self, text):
                raise OSError(errno.EINVAL, "Invalid argument")

        monkeypatch.setattr(system, "WINDOWS", True)
        monkeypatch.setattr(sys, "stdout", Closed())
        assert main(["examples", str(tmp_path)]) == 141


def test_a_worker_leaves_with_its_caller_though_getppid_never_changes():
    """As on Windows. Here the worker's own parent is this test, which lives on."""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as caller:
        code = f"from spikecat.core.parallel import _leave_with as f; print(); f({caller.pid})"
        with subprocess.Popen([sys.executable, "-uc", code], stdout=subprocess.PIPE) as worker:
            try:
                assert worker.stdout.readline()
                with pytest.raises(subprocess.TimeoutExpired):
                    worker.wait(0.3)
                caller.stdin.write(b"\n")
                caller.stdin.flush()
                assert worker.wait(60) == 1
            finally:
                worker.kill()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("triple", "processor", "instruction"),
    [("arm64-apple-darwin", "apple-m1", "prfm"), ("x86_64-pc-windows-msvc", "x86-64", "prefetch")],
)
def test_the_engines_own_intrinsics_compile_for_other_machines(triple, processor, instruction):
    @numba.njit("b1(f4[::1], i8[::1])", _nrt=False, no_cpython_wrapper=True)
    def kernel(values, desk):
        for position in simd.vectors(values, 40):
            simd.prefetch(values, position + 64)
            some = simd.load_first(values, position, team._read(desk, 0))
            chosen = simd.where(some > simd.load(values, position + 16), some, 0.5)
            simd.store_first(values, position, desk[1], chosen * chosen)
        return team._change(desk, 0, 1, 2)

    code = kernel.inspect_llvm(kernel.signatures[0])
    assert "llvm.x86" not in code
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(triple).create_target_machine(processor)
    except RuntimeError:
        pytest.skip(f"this llvmlite cannot compile for {triple}")
    module = binding.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    assert instruction in machine.emit_assembly(module)
