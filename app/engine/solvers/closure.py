"""The cheapest selection of items of which some need others, as a minimum cut."""

from collections.abc import Collection, Sequence


def cheapest_closure(cost: Sequence[int], needs: Sequence[Collection[int]]) -> list[int]:
    """The smallest set of least total cost that holds everything that its members need, sorted.

    Each item of negative cost spends its gain on the items of positive cost that it needs. Where
    some gain is left over, whatever it could have been spent on is paid for, and is selected.
    """
    owed = list(cost)
    # For an item, how much each of those that need it has passed to it.
    paid_through: list[dict[int, int]] = [{} for _ in cost]
    selected: set[int] = set()
    for source in range(len(cost)):
        while owed[source] < 0 and source not in selected:
            came_from = {source: source}
            reached = [source]
            for item in reached:  # breadth first, and grows
                if owed[item] > 0:
                    break
                for other in (*needs[item], *paid_through[item]):
                    if other not in came_from and other not in selected:
                        came_from[other] = item
                        reached.append(other)
            else:
                selected.update(reached)
                break
            steps, target = [], item
            while item != source:
                steps.append((came_from[item], item))
                item = came_from[item]
            refunds = (paid_through[a][b] for a, b in steps if b not in needs[a])
            paid = min(-owed[source], owed[target], *refunds)
            owed[source] += paid
            owed[target] -= paid
            for a, b in steps:
                if b in needs[a]:
                    paid_through[b][a] = paid_through[b].get(a, 0) + paid
                elif paid_through[a][b] == paid:
                    del paid_through[a][b]
                else:
                    paid_through[a][b] -= paid
    return sorted(selected)
