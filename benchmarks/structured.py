"""Linear programs with the structure of real applications, at any size, which is about the number of nonzeros.

The data are synthetic. The supply chain, the matching and the heat sources follow the descriptions of Hinder's
large-scale test problems for PDLP.
"""

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.signal import lfilter
from scipy.spatial import Delaunay, cKDTree

from agppa_cli import Model, build_model

INF = np.inf
Array = np.ndarray
Shape = tuple[int, ...]


class Builder:
    """Columns and rows are made in blocks, and named by arrays of their indices, which broadcast."""

    def __init__(self) -> None:
        self.column_data: list[list[Array]] = []
        self.row_data: list[list[Array]] = []
        self.entries: list[list[Array]] = []
        self.m = self.n = 0

    def columns(self, shape: Shape, cost: ArrayLike = 0.0, lower: ArrayLike = 0.0, upper: ArrayLike = INF) -> Array:
        index = self.n + np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
        self.n += index.size
        self.column_data.append([np.broadcast_to(v, index.shape).ravel() for v in (cost, lower, upper)])
        return index

    def rows(self, shape: Shape, lower: ArrayLike = -INF, upper: ArrayLike = INF) -> Array:
        index = self.m + np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
        self.m += index.size
        self.row_data.append([np.broadcast_to(v, index.shape).ravel() for v in (lower, upper)])
        return index

    def put(self, rows: Array, columns: Array, values: ArrayLike = 1.0) -> None:
        self.entries.append([a.ravel() for a in np.broadcast_arrays(rows, columns, values)])

    def model(self) -> Model:
        rows, columns, values = map(np.concatenate, zip(*self.entries, strict=True))
        A = sp.csc_array((values.astype(float), (rows, columns)), (self.m, self.n))
        c, lower, upper = (np.concatenate(v).astype(float) for v in zip(*self.column_data, strict=True))
        row_lower, row_upper = (np.concatenate(v).astype(float) for v in zip(*self.row_data, strict=True))
        return build_model(c, A, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)


def roads(rng: Generator, nodes: int) -> tuple[Array, Array, Array, Array]:
    """Points in the unit square, and the edges of their triangulation with their lengths."""
    place = rng.random((nodes, 2))
    corners = Delaunay(place).simplices
    pairs = np.sort(np.vstack([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]]), axis=1)
    tail, head = np.unique(pairs, axis=0).T
    return place, tail, head, np.linalg.norm(place[tail] - place[head], axis=1)


def energy(rng: Generator, size: float) -> Model:
    """Expanding a power system, hour by hour: wind, sun, gas, batteries and lines, under a cap on emissions."""
    nodes = max(4, round(size / 38 / 8760))
    hours = round(size / 38 / nodes)
    place, tail, head, length = roads(rng, nodes)
    hour, year, shape = np.arange(hours), hours / 8760, (nodes, hours)
    nearness = np.exp(-np.linalg.norm(place[:, None] - place, axis=2) / 0.3)
    mix = nearness / np.linalg.norm(nearness, axis=1, keepdims=True)

    def weather(memory: float) -> Array:
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], mix @ rng.normal(size=shape))

    wind = np.clip(0.33 + 0.27 * weather(0.97), 0, 1).round(3)
    daylight = np.maximum(np.sin((hour % 24 - 6) * np.pi / 12), 0) * (0.75 - 0.2 * np.cos(hour * 2 * np.pi / 8760))
    sun = (daylight * np.clip(0.8 + 0.2 * weather(0.9), 0.1, 1)).round(3)
    load = rng.lognormal(7, 0.7, (nodes, 1)) * (1 + 0.2 * np.sin((hour % 24 - 9) * np.pi / 12) + 0.05 * weather(0.95))
    lp = Builder()
    balance = lp.rows(shape, load, load)

    def capacity(count: int, yearly_cost: float | Array) -> Array:
        return lp.columns((count, 1), year * yearly_cost * rng.uniform(0.9, 1.1, (count, 1)))

    def limit(use: Array, built: Array, share: float | Array = 1.0, sign: float = 1.0) -> None:
        row = lp.rows(use.shape, upper=0)
        lp.put(row, use, sign)
        lp.put(row, built, -share)

    for yearly_cost, running_cost, share in ((1.1e5, 0.015, wind), (5e4, 0.01, sun), (6e4, 65, 1.0)):
        output = lp.columns(shape, running_cost)
        limit(output, capacity(nodes, yearly_cost), share)
        lp.put(balance, output)
    lp.put(lp.rows((1, 1), upper=0.05 * 0.37 * load.sum()), output, 0.37)  # the last output is that of gas
    charge, discharge, level = (lp.columns(shape) for _ in range(3))
    power, store = capacity(nodes, 2e4), lp.rows(shape, 0, 0)
    limit(charge, power)
    limit(discharge, power)
    limit(level, capacity(nodes, 1.3e4))
    for column, value in ((level, 1), (np.roll(level, 1, axis=1), -1), (charge, -0.95), (discharge, 1 / 0.95)):
        lp.put(store, column, value)
    lp.put(balance, charge, -1)
    lp.put(balance, discharge)
    lp.put(balance, lp.columns(shape, 1e4))
    flow, line = lp.columns((tail.size, hours), lower=-INF), capacity(tail.size, 6e4 * length[:, None])
    limit(flow, line)
    limit(flow, line, sign=-1.0)
    lp.put(balance[tail], flow, -1)
    lp.put(balance[head], flow)
    return lp.model()


def supply(rng: Generator, size: float) -> Model:
    """A retailer ships many goods from factories through warehouses, which pay for overtime, to stores."""
    factories, warehouses, stores = 5, 30, 100
    goods = round(size / (warehouses * (2 * stores + 3 * factories)))
    factory, warehouse, store = (
        rng.random((goods, factories, 1, 2)),
        rng.random((warehouses, 2)),
        rng.random((stores, 2)),
    )
    demand = rng.poisson(100 * rng.lognormal(size=(goods, 1, 1)), (goods, 1, stores))
    lp = Builder()
    inbound = lp.columns((goods, factories, warehouses), np.linalg.norm(factory - warehouse, axis=3))
    outbound = lp.columns((goods, warehouses, stores), np.linalg.norm(warehouse[:, None] - store, axis=2))
    lp.put(lp.rows((goods, factories, 1), upper=1.05 * demand.sum(axis=2, keepdims=True) / factories), inbound)
    handling = lp.rows((warehouses,), upper=0.95 * demand.sum() / warehouses)
    lp.put(handling, inbound)
    lp.put(handling, lp.columns((warehouses,), 0.3), -1)
    through = lp.rows((goods, warehouses), 0, 0)
    lp.put(through[:, None, :], inbound)
    lp.put(through[:, :, None], outbound, -1)
    lp.put(lp.rows((goods, 1, stores), lower=demand), outbound)
    return lp.model()


def traffic(rng: Generator, size: float) -> Model:
    """Trips from many origins share the roads of a city. A road's load above its capacity costs five times as much."""
    origins = round((size / 18 / 25) ** 0.5)
    nodes = 25 * origins
    _, tail, head, length = roads(rng, nodes)
    tail, head, length = np.r_[tail, head], np.r_[head, tail], np.r_[length, length]
    trips = rng.lognormal(size=(origins, nodes)) * (rng.random((origins, nodes)) < 0.1)
    trips[np.arange(origins), rng.choice(nodes, origins, replace=False)] -= trips.sum(axis=1)
    lp = Builder()
    flow, arrival = lp.columns((origins, tail.size), length), lp.rows((origins, nodes), trips, trips)
    lp.put(arrival[:, head], flow)
    lp.put(arrival[:, tail], flow, -1)
    road = lp.rows((tail.size,), upper=rng.choice([1, 2, 6], tail.size) * 0.02 * origins * nodes**0.5)
    lp.put(road, flow)
    lp.put(road, lp.columns((tail.size,), 4 * length), -1)
    return lp.model()


def scenarios(rng: Generator, size: float) -> Model:
    """Stock is placed in depots before the demand is known, and then moved to customers in each of many scenarios."""
    depots, customers, reach = 60, 200, 5
    count = round(size / (customers * (2 * reach + 1) + depots))
    distance, depot = cKDTree(rng.random((depots, 2))).query(rng.random((customers, 2)), reach)
    demand = (
        rng.lognormal(3, 1, (customers, 1))
        * rng.lognormal(0, 0.3, (count, 1, 1))
        * rng.lognormal(0, 0.5, (count, customers, 1))
    )
    lp = Builder()
    stock, moved = (
        lp.columns((depots,), rng.uniform(1, 2, depots)),
        lp.columns((count, customers, reach), 10 * distance / count),
    )
    lp.put(lp.rows((1,), upper=1.2 * demand.sum() / count), stock)
    held, served = lp.rows((count, depots), upper=0), lp.rows(demand.shape, demand, demand)
    lp.put(held, stock, -1)
    lp.put(held[:, depot], moved)
    lp.put(served, moved)
    lp.put(served, lp.columns(demand.shape, 12 / count))
    return lp.model()


def matching(rng: Generator, size: float) -> Model:
    """Each treated patient is matched with a similar control, so that the groups' first two moments agree."""
    traits, near = 6, 20
    first, second = np.triu_indices(traits)
    treated = round(size / (2 * near + 3 * (traits + first.size + 1)))
    patient, control = (
        rng.normal(size=(treated, traits)),
        rng.normal(rng.normal(0, 0.1, traits), 1, (3 * treated, traits)),
    )
    distance, partner = cKDTree(control).query(patient, near)
    lp = Builder()
    pair, used = lp.columns(partner.shape, distance, upper=1), lp.columns((3 * treated,), upper=1)
    lp.put(lp.rows((treated, 1), 1, 1), pair)
    once = lp.rows(used.shape, 0, 0)
    lp.put(once[partner], pair)
    lp.put(once, used, -1)
    wanted, offered = (np.hstack([x, x[:, first] * x[:, second]]).T for x in (patient, control))
    total = wanted.sum(axis=1, keepdims=True)
    lp.put(lp.rows(total.shape, total - 0.005 * treated, total + 0.005 * treated), used, offered)
    return lp.model()


def adverts(rng: Generator, size: float) -> Model:
    """Each visitor is shown at most one of a few adverts. Campaigns have budgets, and some are owed views."""
    offers = 10
    visitors = round(size / (2.3 * offers))
    campaigns = max(200, visitors // 200)
    fame = 1 / (np.arange(campaigns) + 10)
    campaign = rng.choice(campaigns, (visitors, offers), p=fame / fame.sum())
    price = rng.lognormal(0, 1, campaigns)[campaign] * rng.beta(1, 20, campaign.shape)
    lp = Builder()
    shown = lp.columns(campaign.shape, -price * rng.uniform(0.5, 1.5, campaign.shape), upper=1)
    lp.put(lp.rows((visitors, 1), upper=1), shown)
    spend, views = (np.bincount(campaign.ravel(), weight, campaigns) for weight in (price.ravel(), None))
    lp.put(lp.rows((campaigns,), upper=spend * rng.uniform(0.05, 0.3, campaigns))[campaign], shown, price)
    is_owed = rng.random(campaigns) < 0.3
    owed, among = lp.rows((is_owed.sum(),), lower=0.04 * views[is_owed]), is_owed[campaign]
    lp.put(owed[(np.cumsum(is_owed) - 1)[campaign[among]]], shown[among])
    return lp.model()


def heat(rng: Generator, size: float) -> Model:
    """The least heat sources in a cube that explain a few thermometers. Poisson's equation is on a grid."""
    side = round((size / 7) ** (1 / 3))
    cells, candidates, thermometers = side**3, 500, 80
    line = sp.diags([-1.0, 2, -1], [-1, 0, 1], (side, side))
    laplace = sp.kronsum(sp.kronsum(line, line), line, format="coo")
    spots, source = rng.choice(cells, candidates + thermometers, replace=False), np.zeros(cells)
    source[spots[:8]] = side * rng.uniform(0.2, 1, 8)
    truth = sp.linalg.cg(laplace.tocsr(), source, rtol=1e-12)[0]
    lower, upper, seen = np.full(cells, -INF), np.full(cells, INF), spots[candidates:]
    lower[seen], upper[seen] = 0.99 * truth[seen], 1.01 * truth[seen]
    lp = Builder()
    temperature, equation = lp.columns((cells,), 0, lower, upper), lp.rows((cells,), 0, 0)
    lp.put(equation[laplace.row], temperature[laplace.col], laplace.data)
    lp.put(equation[spots[:candidates]], lp.columns((candidates,), 1), -side)
    return lp.model()


def transport(rng: Generator, size: float) -> Model:
    """Optimal transport between two clouds of points in ten dimensions, with every pair as a column."""
    points = round((size / 2) ** 0.5)
    here, there = rng.normal(size=(points, 10)), rng.normal(0.3, 1.2, (points, 10))
    have, want = (weight / weight.mean() for weight in rng.uniform(0.5, 1.5, (2, points)))
    lp = Builder()
    plan = lp.columns((points, points), (here**2).sum(1)[:, None] + (there**2).sum(1) - 2 * here @ there.T)
    lp.put(lp.rows((points, 1), have[:, None], have[:, None]), plan)
    lp.put(lp.rows((points,), want, want), plan)
    return lp.model()


KINDS = {kind.__name__: kind for kind in (energy, supply, traffic, scenarios, matching, adverts, heat, transport)}
