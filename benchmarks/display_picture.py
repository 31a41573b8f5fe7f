"""Draws docs/display.svg from the virtual display's frame buffer: `make docs`."""

from benchmarks.common import example
from wetwell_boards.tree import device_tree
from wetwell_boards.wiring import load_board, wire
from wetwell_sim.runtimes.scripted import run_script

WIDTH, HEIGHT, MARGIN = 128, 64, 5
CHANGES = {"panel.display": True, "inputs.current": True, "pumps.rated_a": 11}
# Pump 1 has tripped and pump 2 has taken over. Each screen is taken once it has been drawn whole.
STORY = """
app, display, frames = boot(), chip.bus.parts[0x3C], {}
for pump in app.scan.controller.pumps:
    pump.starts, pump.run_s, pump.rest = 4210 + pump.number, 831000 + 990 * pump.number, 0
level(1480); release("pump1_thermal"); current(2, 11300)
for _ in range(600):
    scan()
    face = app.fittings.get("display")
    if face._row == 8:
        frames[(face._frames - 1) // 4 % 6] = list(display.frame)
report([frames[turn] for turn in (0, 3, 5)])
"""


def picture() -> str:
    station = example("mp-single", CHANGES)
    wiring = wire(station, load_board("kincony_f16_six"))
    frames = run_script(STORY, device_tree(station, wiring, {}), wiring=wiring)
    pitch, tall = WIDTH + 3 * MARGIN, HEIGHT + 2 * MARGIN
    wide = len(frames) * pitch - MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {wide} {tall}" width="{2 * wide}">'
    ]
    for index, frame in enumerate(frames):
        dots = "".join(
            f"M{index * pitch + MARGIN + x} {MARGIN + y}h1v1h-1"
            for y in range(HEIGHT)
            for x in range(WIDTH)
            if frame[y // 8 * WIDTH + x] >> y % 8 & 1
        )
        parts.append(f'<rect x="{index * pitch}" width="{pitch - MARGIN}" height="{tall}" rx="3"/>')
        parts.append(f'<path fill="#cfefff" shape-rendering="crispEdges" d="{dots}"/>')
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    print(picture())
