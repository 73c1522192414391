"""Users' circuits and the textbook algorithms: whole commands, each as the least of three runs."""

import tempfile
from pathlib import Path

import numpy as np
from harness import QQUERY, header, quickest, row, yardstick_seconds

CIRCUITS = Path(__file__).parents[2] / "configs" / "circuits"
COMMANDS = [
    "run search:8 --all --circuit grover.qasm",
    "run deutsch-jozsa:3 --all --circuit deutsch-jozsa.qasm",
    "run search:64 --all",
    "run search:1000 --all",
    "run parity:300 bits.txt",
    "run simon:3 3,1,4,0,5,7,2,6",
    "run bernstein-vazirani:10 products.txt",
    "optimum triangle:4 --find --queries 2",
    "run search:1000 --all --circuit 200-gates-on-12-qubits.qasm",
]


def random_circuit():
    """Every twentieth gate is a query, and of the others half act on two qubits."""
    rng = np.random.default_rng(0)
    index = ",".join(f"q[{k}]" for k in range(10))
    lines = ['OPENQASM 2.0; include "qelib1.inc"; opaque oracle a,b,c,d,e,f,g,h0,i,j;']
    lines.append("qreg q[12]; creg answer[10];")
    for number in range(200):
        first, second = rng.choice(12, 2, replace=False)
        if number % 20 == 19:
            lines.append(f"oracle {index};")
        elif number % 2:
            lines.append(f"cx q[{first}],q[{second}];")
        else:
            lines.append(f"u3({','.join(map(str, 6 * rng.random(3)))}) q[{first}];")
    return "\n".join([*lines, *(f"measure q[{k}] -> answer[{k}];" for k in range(10))])


if __name__ == "__main__":
    unit = yardstick_seconds()
    header("command", "seconds", "in B", "MB")
    texts = {path.name: path.read_text() for path in CIRCUITS.glob("*.qasm")}
    texts["200-gates-on-12-qubits.qasm"] = random_circuit()
    texts["bits.txt"] = "011" * 100
    texts["products.txt"] = "".join(str((j & 613).bit_count() % 2) for j in range(1024))
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).write_text(text)
        for command in COMMANDS:
            words = [Path(folder, word) if word in texts else word for word in command.split()]
            run = quickest([*QQUERY, *words, "--json"])
            assert run.data is not None, command
            row(f"`{command}`", run.seconds, run.seconds / unit, run.megabytes)
