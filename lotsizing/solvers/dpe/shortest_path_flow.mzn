% The shortest path from node 1 to the last node, as one unit of flow.

int: nodes;
int: longest;  % no shortest path is longer
array[int] of 1..nodes: tail;
array[int] of 1..nodes: head;
array[int] of int: span;
set of int: Arcs = index_set(tail);

array[Arcs] of var 0..1: used;
var 0..longest: total = sum(arc in Arcs)(span[arc] * used[arc]);

constraint forall(node in 1..nodes)(
    sum(arc in Arcs where tail[arc] = node)(used[arc])
    - sum(arc in Arcs where head[arc] = node)(used[arc])
    = bool2int(node = 1) - bool2int(node = nodes)
);

solve minimize total;

output [show([arc | arc in Arcs where fix(used[arc]) = 1])];
