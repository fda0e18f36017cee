"""Runs every sample in the pages that are named: each block of C, C++, Go, Julia or Python,
and each line of the shell that starts with `fastexp`. Statements go into a `main`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

FLAGS = "$(pkg-config --cflags --libs fastexp)"
GO = """package main
import ("fastexp"; "fmt"; "log")
func main() {{
{}
}}
"""


def with_main(code):
    if "int main(" in code:
        return code
    return f"#include <assert.h>\n#include <fastexp.h>\nint main(void) {{\n{code}}}\n"


def run(command, code=""):
    subprocess.run(
        command, shell=True, check=True, input=code.encode(), stdout=subprocess.PIPE
    )


def run_sample(language, code):
    if language == "c":
        run(
            f"cc -std=c99 -Wall -Werror -x c - {FLAGS} -o sample && ./sample",
            with_main(code),
        )
    elif language == "cpp":
        code = "#include <fastexp.hpp>\n" + with_main(code)
        run(f"c++ -std=c++11 -x c++ - {FLAGS} -o sample && ./sample", code)
    elif language == "go":
        Path("go/sample").mkdir(exist_ok=True)
        Path("go/sample/main.go").write_text(GO.format(code))
        run("cd go && go run ./sample")
    elif language == "python":
        run(f"{sys.executable} -", code)
    elif language == "julia" and shutil.which("julia"):
        run("julia --startup-file=no --project=julia -", code)
    elif language == "sh":
        for line in re.findall("^fastexp .*", code, re.MULTILINE):
            run(line)


Path("claims.txt").write_text("0\n0.5\n0.5\n")
samples = [
    sample
    for page in sys.argv[1:]
    for sample in re.findall(r"^```(\w+)\n(.*?)^```", Path(page).read_text(), re.M | re.S)
]
assert {"c", "cpp", "go", "julia", "python", "sh"} <= {language for language, _ in samples}
for sample in samples:
    run_sample(*sample)
