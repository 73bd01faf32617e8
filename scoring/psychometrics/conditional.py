"""The likelihood of answers given each person's total, in which the person's own level cancels out.

A block is an item, or two dependent items taken as one. Each of its cells has a score and a log weight.
The chance of a pattern given its total is the product of its weights over the sum of that product for
every pattern with the total: the elementary symmetric function, here `gamma`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from scoring.psychometrics.inputs import Floats, Integers
from scoring.psychometrics.newton import IMPOSSIBLE, Evaluation, minimise


@dataclass(frozen=True)
class Block:
    """For each possible cell: its score, how many chose it, and the place of its parameter."""

    scores: Integers
    counts: Floats
    places: Integers


@dataclass(frozen=True)
class Sample:
    """People who share parameters. `totals[r]` counts those whose total is r."""

    blocks: Sequence[Block]
    totals: Floats


def item_block(answers: Integers, first_place: int) -> Block:
    scores, counts = np.unique(answers, return_counts=True)
    return Block(scores, counts.astype(float), first_place + scores)


def item_sample(answers: Integers, first_places: Integers) -> Sample:
    """Item i's category c takes the parameter at `first_places[i] + c`."""
    blocks = [item_block(column, int(place)) for column, place in zip(answers.T, first_places, strict=True)]
    return Sample(blocks, np.bincount(answers.sum(axis=1)).astype(float))


def maximise(samples: Sequence[Sample], start: Floats) -> tuple[Floats, float, Floats]:
    """The log weights, log-likelihood and information at the maximum. The weights have no fixed origin."""

    def evaluate(parameters: Floats) -> Evaluation:
        parts = [Conditional(sample, parameters) for sample in samples]
        loglik = sum(part.loglik for part in parts)

        def derivatives() -> tuple[Floats, Floats]:
            gradient, information = np.zeros(len(start)), np.eye(len(start)) * 1e-9
            for part in parts:
                places = np.concatenate([block.places for block in part.sample.blocks])
                surplus, covariance = part.derivatives()
                gradient[places] += surplus
                information[np.ix_(places, places)] += covariance
            return gradient, information

        return (-loglik, derivatives) if np.isfinite(loglik) else IMPOSSIBLE

    parameters, loss, information = minimise(evaluate, start, tolerance=1e-7, iterations=200)
    return parameters, -loss, information


class Conditional:
    """One sample's likelihood at given log weights."""

    def __init__(self, sample: Sample, parameters: Floats) -> None:
        self.sample = sample
        logs = [parameters[block.places] - parameters[block.places].max() for block in sample.blocks]
        self.weights = [np.exp(own) for own in logs]
        self.polynomials = [
            np.bincount(block.scores, own).astype(float)
            for block, own in zip(sample.blocks, self.weights, strict=True)
        ]
        self.gamma = reduce(np.convolve, self.polynomials)
        self.seen = np.flatnonzero(sample.totals)
        self.loglik = -np.inf
        if self.gamma[self.seen].min() > 1e-250:
            chosen = sum(block.counts @ own for block, own in zip(sample.blocks, logs, strict=True))
            self.loglik = float(chosen - sample.totals[self.seen] @ np.log(self.gamma[self.seen]))

    def derivatives(self) -> tuple[Floats, Floats]:
        """Expected less observed cell counts, and the counts' covariance given the totals."""
        chances, together = self.moments()
        people = self.sample.totals[self.seen]
        expected = chances @ people
        observed = np.concatenate([block.counts for block in self.sample.blocks])
        return expected - observed, together + together.T + np.diag(expected) - (chances * people) @ chances.T

    def moments(self) -> tuple[Floats, Floats]:
        """Each cell's chance at each total seen, and the expected count of each pair of cells.

        One pass through the blocks carries every cell's share of the running product of polynomials.
        """
        cells, width = sum(map(len, self.weights)), len(self.gamma)
        shares, together = np.zeros((cells, width)), np.zeros((cells, cells))
        running, done = np.ones(1), 0
        steps = zip(self.sample.blocks, self.weights, self.polynomials, self._onward(), strict=True)
        for block, weights, polynomial, onward in steps:
            reach, own = len(running), np.arange(done, done + len(weights))
            shifted = block.scores[:, None] + np.arange(reach)
            earlier = shares[:done, :reach].copy()
            together[:done, own] = earlier @ onward[shifted].T * weights
            shares[:done] = 0
            for score, weight in enumerate(polynomial):
                shares[:done, score : score + reach] += weight * earlier
            shares[own[:, None], shifted] = np.outer(weights, running)
            running, done = np.convolve(running, polynomial), done + len(weights)
        return shares[:, self.seen] / self.gamma[self.seen], together

    def _onward(self) -> list[Floats]:
        """For each block and running score: people per unit of gamma, summed over the later blocks."""
        last = np.zeros(len(self.gamma))
        last[self.seen] = self.sample.totals[self.seen] / self.gamma[self.seen]
        onward: list[Floats] = [last]
        for polynomial in self.polynomials[:0:-1]:
            onward.append(np.correlate(onward[-1], polynomial, "valid"))
        return onward[::-1]
