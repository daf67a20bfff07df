"""The N best paths through states and arcs whose best paths are known.

Read from its end, any path follows Viterbi's back-pointers except for some detours, and each
detour loses a known score. A path's successors add one detour, earlier than all of its own, so
each path is reached once, and none before a better one.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from heapq import heappop, heappush


cdef list best_paths(const State* states, const Arc* arcs, size_t n_states, size_t n):
    """Return `(nodes, score)` pairs, leaving out the nodes of the first and the last state."""
    cdef size_t state, arc, last = n_states - 1
    cdef uint32_t source
    cdef double loss, extra, worst
    cdef dict detours = {}
    cdef list paths = [], queue = [], options, nodes
    loss = 0
    while True:
        nodes, options, state, worst = [], [], last, INFINITY
        remaining = len(detours)
        while state:
            if not remaining:
                for arc in range(states[state].first_arc, states[state + 1].first_arc):
                    source = arcs[arc].source
                    extra = states[state].best - (states[source].best + arcs[arc].score)
                    if source != states[state].back and loss + extra < worst:
                        options.append((loss + extra, state, source))
                        if <size_t>len(options) > 2 * n:
                            options.sort()
                            del options[n:]
                            worst = options[n - 1][0]
            if remaining and state in detours:
                state = detours[state]
                remaining -= 1
            else:
                state = states[state].back
            if state:
                nodes.append(states[state].node)
        nodes.reverse()
        paths.append((nodes, states[last].best - loss))
        if <size_t>len(paths) == n:
            return paths
        options.sort()
        del options[n - len(paths):]
        options.reverse()
        offer(queue, options, detours, len(paths))
        if not queue:
            return paths
        loss, rank, options, detours = heappop(queue)
        _, state, source = options.pop()
        offer(queue, options, detours, rank)
        detours = {**detours, state: source}


cdef offer(list queue, list options, dict detours, rank):
    """Queue a path's best untried successor. `rank` is the path's, and settles ties."""
    if options:
        heappush(queue, (options[len(options) - 1][0], rank, options, detours))
