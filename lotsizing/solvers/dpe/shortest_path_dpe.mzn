% The shortest path from node 1 to the last node, by the dynamic programming encoding.
% Every node must be able to reach the last, and no cycle may have length zero.

int: nodes;
int: longest;  % no shortest path is longer
array[int] of 1..nodes: tail;
array[int] of 1..nodes: head;
array[int] of int: span;
set of int: Arcs = index_set(tail);

array[1..nodes] of var 0..longest: distance;

constraint distance[nodes] = 0;
constraint forall(node in 1..nodes - 1)(
    distance[node] = min(arc in Arcs where tail[arc] = node)(span[arc] + distance[head[arc]])
);

solve satisfy;

% The arcs that lie on a shortest path from their own tail.
output [show([arc | arc in Arcs where fix(distance[tail[arc]] - distance[head[arc]]) = span[arc]])];
