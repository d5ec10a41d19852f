"""What the training of both networks shares."""

import time
from pathlib import Path
from typing import Callable, Generic, Iterator, TypeVar

import cv2
import torch
from numpy.random import Generator

Item = TypeVar("Item")
cv2.setNumThreads(1)
torch.set_num_threads(1)


class Pool(Generic[Item]):
    """Gives each thing several times, since making one costs more than learning from it."""

    def __init__(self, make: Callable[[], Item], random: Generator, size: int, fresh: float) -> None:
        self.make, self.random, self.size, self.fresh = make, random, size, fresh
        self.items: list[Item] = []

    def take(self) -> Item:
        if len(self.items) < self.size // 10 or self.random.random() < self.fresh:
            if len(self.items) == self.size:
                self.items.pop(self.random.integers(self.size))
            self.items.append(self.make())
            return self.items[-1]
        return self.items[self.random.integers(len(self.items))]


def train(network: torch.nn.Module, losses: Iterator[torch.Tensor], steps: int, rate: float, file: Path) -> None:
    """Goes on from the file, if there is one. `losses` gives the parts of each batch's loss."""
    if file.exists():
        network.load_state_dict(torch.load(file))
    optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, total_steps=steps, pct_start=0.05, anneal_strategy="linear")
    start, recent = time.time(), []
    for step, parts in zip(range(1, steps + 1), losses):
        # A batch of a few images has statistics of its own, so the network must get used to the lasting ones.
        network.train(step < steps // 10)
        optimiser.zero_grad()
        parts.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        recent.append(parts.detach())
        if step % 250 == 0 or step == steps:
            print(step, f"{time.time() - start:.0f} s", torch.stack(recent).mean(0).numpy().round(4), flush=True)
            recent = []
            torch.save(network.state_dict(), file)
