"""Viterbi over any scorer's lattice, with the m best paths and forward-backward on its edges.

The nodes of step i are those from bounds[i] to bounds[i + 1]. Node 0 is the start, so 0 also
serves as "none" in a link. Edges are stored in the order of their steps.
"""
cimport cython
from libc.math cimport INFINITY, exp, fabs, log1p
from libc.string cimport memset

from ..core.base cimport i16, lowest_bit, pair
from ..core.batch cimport ALTERNATIVES, Alternative, alternatives_of, path_scores_of
from ..core.layers cimport counts_in, floats_in, labels_in
from .confidence cimport rank_alternative
from .lattice cimport CLOSE_CALL, SCALE, WEIGHT_STEP, Candidate, Column, candidates_of
from ..core.memory cimport extend, reserve
from .readings cimport Reading, as_written

cdef i64 WORST = -(1LL << 61)

cdef enum:  # for one sentence's best paths
    MOST_TOKENS = 250_000
    MOST_MEGABYTES = 700

cdef struct Ranked:  # one of the best paths to a node
    i64 score
    u32 back
    u32 rank
    u64 written  # a hash of how it would be written


class SentenceTooLong(MemoryError):
    """Its arguments are the cause, and the sentence's first token."""


cdef inline Node new_node(i64 score, u64 state, u32 label, u32 source) noexcept nogil:
    """One that only a single path has reached so far."""
    return Node(
        score=score, state=state, label=label, back=source, runner_up=source, lead=CLOSE_CALL, link=0)


cdef inline void relax(Node* node, u32 source, i64 score) noexcept nogil:
    if score > node.score:
        node.runner_up, node.lead = node.back, min(score - node.score, <i64>CLOSE_CALL)
        node.back, node.score = source, score
    elif node.score - score < node.lead:
        node.runner_up, node.lead = source, node.score - score


cdef inline size_t node_count(Trellis trellis) noexcept nogil:
    return trellis.nodes.size // sizeof(Node)


cdef inline size_t column_at(Trellis trellis, size_t step) noexcept nogil:
    return trellis.end - 1 - step if trellis.direction else trellis.first + step


@cython.final
cdef class Trellis:
    def __init__(self, Scorer scorer, Lattice lattice):
        self.scorer, self.lattice = scorer, lattice
        self.nodes = Buffer()
        self.edges = Buffer()
        self.bounds = Buffer()
        self.scores = Buffer()
        self.states = Buffer()
        self.heads = Buffer()
        self.work = Buffer()
        self.by_label = Buffer()

    cdef i64 run(self, size_t first, size_t end, int direction, Limits limits) except? -1 nogil:
        """Search one sentence and return its best score. The last node is the stop."""
        cdef u32* bounds = <u32*>reserve(self.bounds, (end - first + 2) * sizeof(u32))
        cdef size_t step, source, last
        cdef i32 score
        self.first = first
        self.end = end
        self.direction = direction
        self.nodes.size = self.edges.size = 0
        (<Node*>extend(self.nodes, sizeof(Node)))[0] = new_node(0, self.scorer.start(), 0, 0)
        bounds[0], bounds[1] = 0, 1
        for step in range(end - first):
            if self.lattice.columns[column_at(self, step)].count + (
                    bounds[step + 1] - bounds[step]) == 2 and not limits.keep_edges:
                self.follow(column_at(self, step), bounds[step])
            else:
                self.advance(column_at(self, step), bounds[step], bounds[step + 1], limits)
            bounds[step + 2] = node_count(self)
            if limits.paths:
                self.limit_paths(limits.paths, self.lattice.base + first, end - first)
        last = node_count(self)
        (<Node*>extend(self.nodes, sizeof(Node)))[0] = new_node(WORST, 0, 0, 0)
        cdef Node* nodes = <Node*>self.nodes.data
        for source in range(bounds[end - first], last):
            score = self.scorer.stop(nodes[source].state, direction)
            relax(nodes + last, source, nodes[source].score + score)
            if limits.keep_edges:
                (<Edge*>extend(self.edges, sizeof(Edge)))[0] = Edge(source, last, score)
        return nodes[last].score

    cdef int limit_paths(self, size_t paths, size_t first_token, size_t tokens) except -1 nogil:
        """Every step is kept for the best paths, so a sentence cannot be taken in parts."""
        cdef size_t needed = (
            self.nodes.size + self.edges.size + node_count(self) * paths * sizeof(Ranked))
        if tokens <= MOST_TOKENS and needed <= MOST_MEGABYTES * 1_000_000:
            return 0
        self.nodes.size = self.edges.size = 0
        with gil:
            raise SentenceTooLong(
                f"a sentence of {tokens:,} tokens is too long for --nbest {paths}, whose limits are "
                f"{MOST_TOKENS:,} tokens and {MOST_MEGABYTES} MB; split it, as --split-sentences does",
                first_token)

    cdef int follow(self, size_t column, size_t source) except -1 nogil:
        """One path and one candidate leave nothing to compare."""
        cdef Node* node = <Node*>extend(self.nodes, sizeof(Node))
        cdef i32 score
        cdef u64 state
        self.scorer.expand(self.lattice, column, node[-1].state, self.direction, &score, &state)
        cdef u32 label = candidates_of(self.lattice)[self.lattice.columns[column].first].label
        node[0] = new_node(node[-1].score + score, state, label, source)
        return 0

    cdef int advance(self, size_t column, size_t low, size_t high, Limits limits) except -1 nogil:
        cdef size_t count = self.lattice.columns[column].count, used = high, source, at, target
        cdef size_t first_edge = self.edges.size // sizeof(Edge)
        cdef const Candidate* candidates = (
            candidates_of(self.lattice) + self.lattice.columns[column].first)
        cdef i32* scores = <i32*>reserve(self.scores, count * sizeof(i32))
        cdef u64* states = <u64*>reserve(self.states, count * sizeof(u64))
        cdef u32* heads = <u32*>reserve(self.heads, count * sizeof(u32))
        cdef Node* nodes
        cdef i64 best = WORST, total
        memset(heads, 0, 8 * sizeof(u32))  # a fixed size spares the usual column a call
        if count > 8:
            memset(heads, 0, count * sizeof(u32))
        for source in range(low, high):
            nodes = <Node*>reserve(self.nodes, (used + count) * sizeof(Node))
            self.scorer.expand(
                self.lattice, column, nodes[source].state, self.direction, scores, states)
            for at in range(count):
                total = nodes[source].score + scores[at]
                if total < best - limits.beam:
                    continue
                best = max(best, total)
                target = heads[at]
                while target and nodes[target].state != states[at]:
                    target = nodes[target].link
                if target:
                    relax(nodes + target, source, total)
                else:
                    nodes[used] = new_node(total, states[at], candidates[at].label, source)
                    nodes[used].link = heads[at]
                    target = heads[at] = used
                    used += 1
                if limits.keep_edges:
                    (<Edge*>extend(self.edges, sizeof(Edge)))[0] = Edge(source, target, scores[at])
        if used >> 32:
            raise MemoryError("the search needs too many states")
        self.nodes.size = used * sizeof(Node)
        return self.prune(high, first_edge, best, limits) if used > high + 1 else 0

    cdef int prune(self, size_t low, size_t first_edge, i64 best, Limits limits) except -1 nogil:
        cdef Node* nodes = <Node*>self.nodes.data
        cdef Edge* edges = <Edge*>self.edges.data
        cdef size_t high = node_count(self), at, kept = high - low
        cdef i64 beam = limits.beam
        while kept > limits.most_nodes and beam:
            kept = 0
            for at in range(low, high):
                kept += nodes[at].score >= best - beam
            if kept > limits.most_nodes:
                beam = min(beam, <i64>64 * SCALE) * 7 // 8 if limits.most_nodes > 1 else 0
        kept = low
        for at in range(low, high):
            nodes[at].link = kept * (
                (nodes[at].score >= best - beam) & (kept - low < limits.most_nodes))
            kept += nodes[at].link != 0
        self.nodes.size = kept * sizeof(Node)
        if limits.keep_edges:
            kept = first_edge
            for at in range(first_edge, self.edges.size // sizeof(Edge)):
                edges[kept] = Edge(edges[at].source, nodes[edges[at].target].link, edges[at].score)
                kept += edges[kept].target != 0
            self.edges.size = kept * sizeof(Edge)
        kept = low
        for at in range(low, high):
            nodes[kept] = nodes[at]
            kept += nodes[at].link != 0
        return 0

    cdef void read_best(self, Batch batch) noexcept nogil:
        """A close call is the last token at which a nearly as good path differs before rejoining."""
        cdef const Node* nodes = <Node*>self.nodes.data
        cdef size_t node = node_count(self) - 1, step, earlier, ours, theirs
        cdef i32* tags = labels_in(batch.tags) + self.lattice.base
        cdef i32* runners_up = labels_in(batch.runners_up) + self.lattice.base
        for step in range(self.first, self.end):
            runners_up[step] = -1
        for step in range(self.end - self.first, 0, -1):
            ours, theirs, earlier = nodes[node].back, nodes[node].runner_up, step - 1
            if nodes[node].lead < CLOSE_CALL:
                while ours != theirs and nodes[ours].label == nodes[theirs].label:
                    ours, theirs, earlier = nodes[ours].back, nodes[theirs].back, earlier - 1
                if ours != theirs:
                    runners_up[column_at(self, earlier)] = nodes[theirs].label
            node = nodes[node].back
            tags[column_at(self, step - 1)] = nodes[node].label

    cdef int read_paths(self, Batch batch, size_t sentence, Readings readings) except -1 nogil:
        """The best that differ in what is written of them."""
        cdef size_t limit = batch.path_limit, count = node_count(self), at, rank, step, token, found = 0
        cdef Ranked* ranked = <Ranked*>reserve(self.work, count * limit * sizeof(Ranked))
        cdef const Ranked* best = ranked + (count - 1) * limit
        cdef const Node* nodes = <Node*>self.nodes.data
        cdef Ranked* target
        cdef Ranked path
        cdef Edge edge
        cdef u64 written
        for at in range(count * limit):
            ranked[at].score = WORST
        ranked[0] = Ranked(score=0, back=0, rank=0, written=0)
        for at in range(self.edges.size // sizeof(Edge)):
            edge = (<Edge*>self.edges.data)[at]
            target = ranked + edge.target * limit
            written = as_written(readings, nodes[edge.target].label)
            for rank in range(limit):
                path = ranked[edge.source * limit + rank]
                if path.score == WORST or path.score + edge.score <= target[limit - 1].score:
                    break
                path = Ranked(path.score + edge.score, edge.source, rank, pair(path.written, written))
                rank_path(target, limit, path, readings.is_joint)
        while found < limit and best[found].score != WORST:
            found += 1
        for rank in range(limit):
            path = best[rank if rank < found else 0]
            path_scores_of(batch, sentence)[rank] = path.score / <double>SCALE
            for step in range(self.end - self.first, 0, -1):
                token = self.lattice.base + column_at(self, step - 1)
                labels_in(batch.path_tags)[token * limit + rank] = nodes[path.back].label
                path = ranked[path.back * limit + path.rank]
        counts_in(batch.path_counts)[sentence] = found
        return 0

    cdef double* weigh(self, double temperature, double* of_edges) except NULL nogil:
        """Forward-backward: each node's probability, and each edge's unless `of_edges` is NULL."""
        cdef size_t count = node_count(self), edge_count = self.edges.size // sizeof(Edge), at
        cdef double* forward = <double*>reserve(self.work, 2 * count * sizeof(double))
        cdef double* share = forward + count
        cdef const Edge* edges = <Edge*>self.edges.data
        cdef double score, known, unit = 1 / (SCALE * temperature)
        for at in range(count):
            forward[at], share[at] = -INFINITY, 0
        forward[0], share[count - 1] = 0, 1
        for at in range(edge_count):
            score = forward[edges[at].source] + edges[at].score * unit
            known = forward[edges[at].target]
            forward[edges[at].target] = max(score, known) + log1p(exp(-fabs(score - known)))
        for at in reversed(range(edge_count)):
            score = share[edges[at].target] * exp(
                forward[edges[at].source] + edges[at].score * unit - forward[edges[at].target])
            share[edges[at].source] += score
            if of_edges != NULL:
                of_edges[at] = score
        return share

    cdef int read_confidence(self, Batch batch, Readings readings, double temperature) except -1 nogil:
        """Of the main tag, summed over the joint tags that have it."""
        cdef const Reading* of_label = readings.of_label
        cdef size_t at, step, token, label_count = batch.labels.count
        cdef const double* share = self.weigh(temperature, NULL)
        cdef double* by_label = <double*>reserve(self.by_label, label_count * sizeof(double))
        cdef const Node* nodes = <Node*>self.nodes.data
        cdef const u32* bounds = <u32*>self.bounds.data
        cdef Alternative* alternatives
        cdef i32 main
        memset(by_label, 0, label_count * sizeof(double))
        for step in range(self.end - self.first):
            token = self.lattice.base + column_at(self, step)
            for at in range(bounds[step + 1], bounds[step + 2]):
                by_label[of_label[nodes[at].label].main] += share[at]
            main = of_label[labels_in(batch.tags)[token]].main
            floats_in(batch.confidence)[token] = min(by_label[main], 1.0)
            alternatives = alternatives_of(batch, token)
            memset(alternatives, 0, ALTERNATIVES * sizeof(Alternative))
            for at in range(bounds[step + 1], bounds[step + 2]):
                main = of_label[nodes[at].label].main
                rank_alternative(alternatives, main, min(by_label[main], 1.0))
                by_label[main] = 0
        return 0

    cdef void chain(self, size_t first, size_t end, Batch batch) noexcept nogil:
        """The same search for a first-order chain, which needs it only along runs of doubt."""
        cdef const Column* columns = self.lattice.columns
        cdef const Candidate* candidates = candidates_of(self.lattice)
        cdef i32* tags = labels_in(batch.tags) + self.lattice.base
        cdef i32* runners_up = labels_in(batch.runners_up) + self.lattice.base
        cdef size_t start = first, stop, column, run
        cdef u64 doubts
        self.first, self.end = first, end
        while start < end:
            stop, doubts = min(start + 64, end), 0
            for column in range(start, stop):  # without a branch
                tags[column], runners_up[column] = candidates[columns[column].first].label, -1
                doubts |= <u64>(columns[column].count > 1) << column - start
            doubts &= ~(doubts << 1)  # where the runs start
            while doubts:
                run = start + lowest_bit(doubts)
                doubts &= doubts - 1
                column = self.score_run(run)
                self.read_run(run, column, tags, runners_up)
                stop = max(stop, column)
            start = stop

    cdef inline size_t score_run(self, size_t column) noexcept nogil:
        """Of doubt, from its first column; returns its end.

        Each candidate's score becomes that of the best path up to it, less the column's best.
        """
        cdef const Column* columns = self.lattice.columns
        cdef Candidate* candidates = candidates_of(self.lattice)
        cdef const i16* transitions = self.scorer.transitions
        cdef size_t boundary = self.scorer.tag_count, stride = boundary + 1, at, source
        cdef size_t previous = candidates[columns[column - 1].first].tag if (
            column > self.first) else boundary
        cdef Column here = columns[column], before
        cdef i32 best, leader, offset = 0
        for at in range(here.first, here.first + here.count):
            candidates[at].score += WEIGHT_STEP * transitions[previous * stride + candidates[at].tag]
        column += 1
        while column < self.end and columns[column].count > 1:
            before, here = here, columns[column]
            leader = -0x7FFFFFFF
            for at in range(here.first, here.first + here.count):
                best = -0x7FFFFFFF
                for source in range(before.first, before.first + before.count):
                    best = max(best, candidates[source].score + WEIGHT_STEP * transitions[
                        candidates[source].tag * stride + candidates[at].tag])
                candidates[at].score += best - offset
                leader = max(leader, candidates[at].score)
            offset = leader
            column += 1
        return column

    cdef inline void read_run(self, size_t first, size_t end, i32* tags, i32* runners_up) noexcept nogil:
        """The best path through a run that has been scored, from its end back."""
        cdef const Column* columns = self.lattice.columns
        cdef const Candidate* candidates = candidates_of(self.lattice)
        cdef const i16* transitions = self.scorer.transitions
        cdef size_t boundary = self.scorer.tag_count, stride = boundary + 1
        cdef size_t following = candidates[columns[end].first].tag if end < self.end else boundary
        cdef size_t column, at, chosen, runner_up
        cdef Column here
        cdef i32 best, second, score
        for column in reversed(range(first, end)):
            here = columns[column]
            best = second = -0x7FFFFFFF
            chosen = runner_up = here.first
            for at in range(here.first, here.first + here.count):
                score = candidates[at].score + WEIGHT_STEP * transitions[
                    candidates[at].tag * stride + following]
                runner_up = chosen if score > best else at if score > second else runner_up
                chosen = at if score > best else chosen
                second = max(second, min(score, best))
                best = max(best, score)
            tags[column] = candidates[chosen].label
            runners_up[column] = (
                <i32>candidates[runner_up].label if <i64>best - second < CLOSE_CALL else -1)
            following = candidates[chosen].tag


cdef inline void rank_path(Ranked* best, size_t limit, Ranked path, bint may_repeat) noexcept nogil:
    """It displaces the last, or else a worse one that would be written alike."""
    cdef size_t place = limit - 1, at
    for at in range(limit if may_repeat else 0):
        if best[at].score == WORST or best[at].written == path.written:
            if best[at].score >= path.score:
                return
            place = at
            break
    while place and best[place - 1].score < path.score:
        best[place] = best[place - 1]
        place -= 1
    best[place] = path
