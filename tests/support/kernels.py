"""A real Jupyter kernel, which is this interpreter, and talks over files in the working folder."""

import json
import sys
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager, KernelManager


def kernel_manager(asynchronous=False):
    folder = Path("kernels", "here").resolve()
    folder.mkdir(parents=True)
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "here",
        "language": "python",
        "env": {"IPYTHONDIR": str(folder / "ipython")},
    }
    (folder / "kernel.json").write_text(json.dumps(spec))
    return (AsyncKernelManager if asynchronous else KernelManager)(
        kernel_name="here",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(folder.parent)]),
        connection_file=str(folder / "connection.json"),
        transport="ipc",
        ip="socket",  # relative, since the path of a socket must be short
    )
