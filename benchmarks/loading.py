"""Time and memory to load a scenario, by format and size. Each load has a process of its own."""

import argparse
import json
import random
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import dadgame as dg
from benchmarks import harness

Arcs = list[tuple[int, int, float]]

SCENARIO = """format = 1
operator = {{ model = "max-flow", arcs = "{name}", source = 1, sink = 2 }}
defender = {{ budget = 6, max_units = 2 }}
attacker = {{ budget = 6, max_units = 2 }}
"""


def random_arcs(count: int) -> Arcs:
    """Four arcs from each node, to any others, with capacities of two decimals."""
    generator, nodes = random.Random(1), count // 4
    return [
        (arc % nodes + 1, generator.randint(1, nodes), generator.randint(100, 999_999) / 100)
        for arc in range(count)
    ]


def csv(arcs: Arcs) -> Iterator[str]:
    yield "tail,head,capacity"
    yield from (f"{tail},{head},{capacity}" for tail, head, capacity in arcs)


def european_csv(arcs: Arcs) -> Iterator[str]:
    """With a title, semicolons, decimal commas and thousands separators."""
    yield "Pipes;;\n;;\nFrom;To;Capacity (MW)"
    swap = str.maketrans(",.", ".,")
    yield from (f"{tail};{head};{capacity:,.2f}".translate(swap) for tail, head, capacity in arcs)


def tntp(arcs: Arcs) -> Iterator[str]:
    yield f"<NUMBER OF LINKS> {len(arcs)}\n<END OF METADATA>"
    for tail, head, capacity in arcs:
        yield f"\t{tail}\t{head}\t{capacity}\t6\t6\t0.15\t4\t0\t0\t1\t;"


def dimacs(arcs: Arcs) -> Iterator[str]:
    yield f"p max {len(arcs) // 4} {len(arcs)}"
    yield from (f"a {tail} {head} {capacity}" for tail, head, capacity in arcs)


def gml(arcs: Arcs) -> Iterator[str]:
    yield "graph [ directed 1"
    yield from (f"node [ id {node + 1} ]" for node in range(len(arcs) // 4))
    for tail, head, capacity in arcs:
        yield f"edge [ source {tail} target {head} capacity {capacity} ]"
    yield "]"


def graphml(arcs: Arcs) -> Iterator[str]:
    yield '<graphml><key id="c" for="edge" attr.name="capacity"/><graph edgedefault="directed">'
    yield from (f'<node id="{node + 1}"/>' for node in range(len(arcs) // 4))
    for tail, head, capacity in arcs:
        yield f'<edge source="{tail}" target="{head}"><data key="c">{capacity}</data></edge>'
    yield "</graph></graphml>"


def node_link(arcs: Arcs) -> Iterator[str]:
    nodes = [{"id": node + 1} for node in range(len(arcs) // 4)]
    links = [{"source": tail, "target": head, "capacity": size} for tail, head, size in arcs]
    yield json.dumps({"directed": True, "nodes": nodes, "links": links})


def geojson(arcs: Arcs) -> Iterator[str]:
    features = [
        {
            "type": "Feature",
            "properties": {"from": tail, "to": head, "capacity": capacity},
            "geometry": {
                "type": "LineString",
                "coordinates": [divmod(tail, 500), divmod(head, 500)],
            },
        }
        for tail, head, capacity in arcs
    ]
    yield json.dumps({"type": "FeatureCollection", "features": features})


TEXTS: dict[str, Callable[[Arcs], Iterator[str]]] = {
    write.__name__: write
    for write in (csv, european_csv, tntp, dimacs, gml, graphml, node_link, geojson)
}
FORMATS = [*TEXTS, "xlsx"]


def write(path: Path, form: str, arcs: Arcs) -> None:
    if form in TEXTS:
        path.write_text("\n".join(TEXTS[form](arcs)) + "\n")
        return
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("tail", "head", "capacity"), *arcs]:
        sheet.append(row)
    book.save(path)


def measure(scenario: Path, arcs: int) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak megabytes, from the file to a game. Imports do not count."""
    load = dg.load
    warnings.simplefilter("ignore", dg.DadgameWarning)  # random arcs include a few loops
    start, cpu_start = time.perf_counter(), time.process_time()
    assert len(load(scenario).components) == arcs
    return time.perf_counter() - start, time.process_time() - cpu_start, harness._peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--only", nargs="+", default=FORMATS, choices=FORMATS, metavar="FORMAT")
    options = parser.parse_args()
    print(harness.markdown(["Format", "Arcs", "File MB", "Seconds", "CPU seconds", "Peak MB"]))
    for count in options.arcs:
        arcs = random_arcs(count)
        for form in options.only:
            with tempfile.TemporaryDirectory() as folder:
                network, scenario = Path(folder, f"arcs.{form}"), Path(folder, "study.toml")
                write(network, form, arcs)
                scenario.write_text(SCENARIO.format(name=network.name))
                with ProcessPoolExecutor(1, get_context("spawn")) as worker:
                    seconds, cpu, peak = worker.submit(measure, scenario, count).result()
                figures = (
                    f"{figure:.2f}" for figure in (network.stat().st_size / 1e6, seconds, cpu)
                )
                row = [form, f"{count:,}", *figures, f"{peak:,.0f}"]
                print(harness.markdown_row(row), flush=True)


if __name__ == "__main__":
    main()
