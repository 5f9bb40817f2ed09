"""Draws the README's picture. From the project's folder, after a build:

    PYTHONPATH=build/python python3 docs/examples/picture.py docs/triangles.png
"""
import sys

import mlpr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PLACES = {
    "you": (0, 0), "friend 1": (-1.2, 0.7), "friend 2": (-1.2, -0.7), "hub": (1.3, 0),
    "p": (2.2, 0.9), "q": (2.6, 0.3), "r": (2.6, -0.3), "s": (2.2, -0.9),
}
EDGES = [("you", "friend 1"), ("you", "friend 2"), ("friend 1", "friend 2"), ("you", "hub")]
EDGES += [("hub", follower) for follower in "pqrs"]


def draw(axes: Axes, beta: float, title: str) -> None:
    # A step that finds no triangle walks, so that the two sides differ in nothing else.
    scores = mlpr.pagerank(EDGES, beta=beta, personalization={"you": 1}, dangling="walk")
    closest = max(score for node, score in scores.items() if node != "you")
    for a, b in EDGES:
        axes.plot(*zip(PLACES[a], PLACES[b]), color="0.7", zorder=0)
    for node, place in PLACES.items():
        colour = "#f2a541" if scores[node] > 0.999 * closest and node != "you" else "#cfe0ee"
        axes.scatter(*place, s=11000 * scores[node], color=colour)
        if len(node) > 1:
            axes.text(*place, f"{node}\n{scores[node]:.2f}", ha="center", va="center", size=8)
    axes.set(title=title, xlim=(-1.8, 2.9), ylim=(-1.25, 1.25))
    axes.axis("off")


if __name__ == "__main__":
    figure = Figure(figsize=(8, 2.3), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw(left, 0, "PageRank: the hub is closest to you")
    draw(right, 0.8, "with triangles: your two friends are")
    figure.savefig(sys.argv[1], dpi=100)
