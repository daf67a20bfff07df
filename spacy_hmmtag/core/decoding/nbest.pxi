"""The N best paths through a trellis that Viterbi has searched.

Equation 13 of docs/models.md. Read from its end, any path follows Viterbi's back-pointers except at
some places, where it takes another arc. Each such *detour* loses a known score. A path's successors
add one detour, earlier in the sentence than all of its own, so each path is reached once, and never
before a better one.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from heapq import heappop, heappush


cdef list best_paths(const State* states, const Arc* arcs, size_t n_states, size_t n):
    """Return `(nodes, score)` for up to `n` paths, best first (equation 13).

    The nodes of the first and the last state, which are boundaries, are left out.
    """
    cdef size_t state, arc, last = n_states - 1
    cdef uint32_t source
    cdef double loss, arc_loss, worst
    cdef dict detours = {}  # the present path's: state -> the state before it
    cdef list paths = [], queue = [], successors, nodes
    loss = 0
    while True:
        nodes, successors, state, worst = [], [], last, INFINITY
        remaining = len(detours)
        # Trace the path from its end. Once past all of its detours, list its successors.
        while state:
            if not remaining:
                for arc in range(states[state].first_arc, states[state + 1].first_arc):
                    source = arcs[arc].source
                    arc_loss = states[state].best - (states[source].best + arcs[arc].score)
                    if source != states[state].back and loss + arc_loss < worst:
                        successors.append((loss + arc_loss, state, source))
                        if <size_t>len(successors) > 2 * n:
                            successors.sort()
                            del successors[n:]
                            worst = successors[n - 1][0]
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
        successors.sort()
        del successors[n - len(paths):]
        successors.reverse()
        queue_successor(queue, successors, detours, len(paths))
        if not queue:
            return paths
        loss, rank, successors, detours = heappop(queue)
        _, state, source = successors.pop()
        queue_successor(queue, successors, detours, rank)
        detours = {**detours, state: source}


cdef queue_successor(list queue, list successors, dict detours, rank):
    """Queue a path's best untried successor, which is listed last. Its `rank` breaks ties."""
    if successors:
        heappush(queue, (successors[len(successors) - 1][0], rank, successors, detours))
