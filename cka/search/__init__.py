"""Search algorithms that know no domain. A graph is given by a function, so it is built only as far as it is visited.

- `reachability`: the states that can be reached, one by one or as a numbered graph.
- `paths`: shortest paths, and the trails that record them.
- `components`: strongly connected components.
- `subsets`: the subset construction, all at once or on demand.
- `antichain`: language inclusion.
- `portfolio`: several searches that take turns.

`successors` gives the states that follow a state, and `moves` gives each with the label of its edge. A search ends
early when its caller stops iterating, or when one of these functions runs out of fuel.
"""
