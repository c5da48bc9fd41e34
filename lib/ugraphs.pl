% Directed graphs, as sorted lists of Vertex-Neighbours pairs whose neighbours are sorted too.

:- module(ugraphs, [
    vertices_edges_to_ugraph/3, vertices/2, edges/2, neighbours/3, neighbors/3, add_vertices/3, del_vertices/3, add_edges/3,
    del_edges/3, ugraph_union/3, transpose_ugraph/2, complement/2, reachable/3, transitive_closure/2, top_sort/2
]).

%! vertices_edges_to_ugraph(+Vertices, +Edges, -Graph): Graph has the From-To edges, their ends, and Vertices.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted), pairs_keys_values(Sorted, Froms, Tos), ord_union([Vertices, Froms, Tos], All), gather(All, Sorted, Graph).

gather([], _, []).
gather([Vertex|Vertices], Edges, [Vertex-Neighbours|Graph]) :- leaving(Edges, Vertex, Neighbours, Rest), gather(Vertices, Rest, Graph).

leaving(Edges, Vertex, Neighbours, Rest) :-
    (   Edges = [From-To|Later], From == Vertex -> Neighbours = [To|More], leaving(Later, Vertex, More, Rest)
    ;   Neighbours = [], Rest = Edges
    ).

%! vertices(+Graph, -Vertices): The vertices, sorted.
vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

%! edges(+Graph, -Edges): The From-To edges, sorted.
edges(Graph, Edges) :- foldl(edges_from, Graph, Edges, []).

edges_from(From-Neighbours, Edges, Tail) :- foldl(edge(From), Neighbours, Edges, Tail).
edge(From, To, [From-To|Edges], Edges).

%! neighbours(+Vertex, +Graph, -Neighbours): Edges lead from Vertex to Neighbours.
neighbours(Vertex, [Key-Found|Graph], Neighbours) :- ( Key == Vertex -> Neighbours = Found ; neighbours(Vertex, Graph, Neighbours) ).
%! neighbors(+Vertex, +Graph, -Neighbours): The same as neighbours/3.
neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

%! ugraph_union(+Left, +Right, -Union): Union has the vertices and edges of both graphs.
ugraph_union(Left, Right, Union) :-
    append(Left, Right, Both), vertices(Both, Vertices), edges(Both, Edges), vertices_edges_to_ugraph(Vertices, Edges, Union).

%! add_vertices(+Graph, +Vertices, -Larger): Larger is Graph with Vertices.
add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], New), ugraph_union(Graph, New, Larger).

%! add_edges(+Graph, +Edges, -Larger): Larger is Graph with the edges and their ends.
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, New), ugraph_union(Graph, New, Larger).

%! del_vertices(+Graph, +Vertices, -Smaller): Smaller is Graph without Vertices and their edges.
del_vertices(Graph, Vertices, Smaller) :- sort(Vertices, Gone), convlist(without(Gone), Graph, Smaller).

without(Gone, Vertex-Old, Vertex-New) :- \+ ord_memberchk(Vertex, Gone), ord_subtract(Old, Gone, New).

%! del_edges(+Graph, +Edges, -Smaller): Smaller is Graph without Edges.
del_edges(Graph, Edges, Smaller) :-
    vertices(Graph, Vertices), edges(Graph, Old), sort(Edges, Gone), ord_subtract(Old, Gone, New), gather(Vertices, New, Smaller).

%! transpose_ugraph(+Graph, -Reversed): Reversed has each edge the other way round.
transpose_ugraph(Graph, Reversed) :-
    vertices(Graph, Vertices), edges(Graph, Edges), transpose_pairs(Edges, Swapped), gather(Vertices, Swapped, Reversed).

%! complement(+Graph, -Other): Other joins two distinct vertices exactly where Graph does not.
complement(Graph, Other) :- vertices(Graph, Vertices), maplist(strangers(Vertices), Graph, Other).

strangers(Vertices, Vertex-Neighbours, Vertex-Strangers) :-
    ord_add_element(Neighbours, Vertex, Known), ord_subtract(Vertices, Known, Strangers).

%! reachable(+Vertex, +Graph, -Vertices): Paths lead from Vertex to Vertices, itself included.
reachable(Vertex, Graph, Vertices) :- ord_list_to_assoc(Graph, Map), reach([Vertex], Map, Vertices).

reach(Starts, Map, Vertices) :- empty_assoc(None), foldl(visit(Map), Starts, None, Seen), assoc_to_keys(Seen, Vertices).

visit(Map, Vertex, Before, After) :-
    (   get_assoc(Vertex, Before, _) -> After = Before
    ;   get_assoc(Vertex, Map, Neighbours), put_assoc(Vertex, Before, true, Seen), foldl(visit(Map), Neighbours, Seen, After)
    ).

%! transitive_closure(+Graph, -Closure): Closure has an edge for each path of Graph.
transitive_closure(Graph, Closure) :- ord_list_to_assoc(Graph, Map), maplist(descendants(Map), Graph, Closure).

descendants(Map, Vertex-Neighbours, Vertex-All) :- reach(Neighbours, Map, All).

%! top_sort(+Graph, -Sorted): Sorted lists the vertices so that every edge leads forward. Fails on a cycle.
top_sort(Graph, Sorted) :-
    transpose_ugraph(Graph, Reversed), maplist(in_degree, Reversed, Degrees), convlist(source, Degrees, Sources),
    ord_list_to_assoc(Graph, Map), ord_list_to_assoc(Degrees, Waiting), layers(Sources, Map, Waiting, Found),
    same_length(Graph, Found), Sorted = Found.

in_degree(Vertex-Parents, Vertex-Count) :- length(Parents, Count).
source(Vertex-0, Vertex).

layers([], _, _, []).
layers([Vertex|Vertices], Map, Waiting, Sorted) :-
    foldl(release(Map), [Vertex|Vertices], Waiting-Next, Left-[]), append([Vertex|Vertices], Later, Sorted), layers(Next, Map, Left, Later).

release(Map, Vertex, Before, After) :- get_assoc(Vertex, Map, Neighbours), foldl(count_down, Neighbours, Before, After).

count_down(Vertex, Waiting-Freed, Left-Tail) :-
    get_assoc(Vertex, Waiting, Count, Left, Fewer), Fewer is Count - 1, ( Fewer =:= 0 -> Freed = [Vertex|Tail] ; Freed = Tail ).
