% Pavings, labels and plots.

(:- assertz((disc(X, Y) :- [X, Y] in [-2, 2], X^2 + Y^2 =< 1))).
(:- assertz((volume(Vars, Depth, Inner-Outer) :- pave(Vars, Depth, P), paving_volume(P, Inner, Outer)))).

all(K-B, ( X in [0, 4], X =< 2.5, pave(X, 2, P), paving_box(P, K, B) ), [inner-[[0, 2]], boundary-[[2, 3]]]).
all(B, ( [X, Y] in [0, 4], X < 2, Y < 1, pave([X, Y], 1, P), paving_box(P, boundary, B) ), [[[0, 2], [0, 2]]]).
all(V, ( [X, Y, Z, W] in [0, 2], volume([X, Y, Z, W], 60, V) ), [16-16]).
all(V, ( disc(X, Y), volume([X, Y], 0, V) ), [0-16]).
all(V, ( X in [0, 4], volume([X, X], 2, V) ), [0-10]).
all(B, ( X in [0, 4], pave([X, 1], 3, P), paving_box(P, inner, B), B = [[0, _], _] ), [[[0, 2], [1, 1]]]).
all(V, ( X in [0, 8], N in 0..3, X >= 2*N, X =< 2*N + 1, volume([X], 3, V) ), [4-8]).
all(I, ( N in 0..8, volume([N], 5, I-_) ), [0]).

% Hidden variables: unbounded, fixed by an equation of their own, or chosen by a disjunction.
yes(( X in [0, 4], Y > X^2, Y < 4, volume([X], 6, I-O), I > 1.8, O < 2.1 )).
yes(( X in [0, 4], T^3 + T =:= 3, T in [0, 2], X =< T, volume([X], 6, I-O), I > 1.1, O < 1.3 )).
yes(( X in [0, 4], T in [0, 2], (X = T^2 / 4 or X = 3 + sin(T)), volume([X], 6, I-O), I > 1.6, O < 2.3 )).
all(I, ( X in [0, 4], sin(pi) >= 0, volume([X], 2, I-_) ), [0]).

% A paving outlives backtracking and collection.
yes(( findall(P, ( disc(X, Y), pave([X, Y], 4, P) ), [Q]), garbage_collect, paving_volume(Q, I, O), I < pi, O > pi )).

raises(( X > 0, pave([X], 4, _) ), instantiation_error).
raises(( X in [0, 1], pave([X | _], 4, _) ), instantiation_error).
raises(( X in [0, 1], pave([X], _, _) ), instantiation_error).
raises(( X in [0, 1], pave([X], 1.5, _) ), type_error(integer, 1.5)).
raises(( X in [0, 1], pave([X], -1, _) ), domain_error(depth, -1)).
raises(( X in [0, 1], pave([X], 61, _) ), domain_error(depth, 61)).
raises(( X in [0, 1], pave([X, a], 1, _) ), type_error(number, a)).
raises(( X in {a, b}, pave([X], 1, _) ), type_error(number, _)).
raises(pave([], 1, _), domain_error(axes, [])).
raises(( length(Xs, 11), Xs in [0, 1], pave(Xs, 1, _) ), domain_error(axes, _)).
raises(( disc(X, Y), pave([X, Y], 45, _) ), resource_error(memory)).
raises(paving_volume(foo, _, _), type_error(paving, foo)).
raises(( pave([1], 1, P), paving_box(P, outer, _) ), domain_error(box_kind, outer)).

% Labels stay until backtracking.
(:- assertz((near(X, Y) :- X^2 - 2*X*Y + Y^2 =< 1))).
all(Tight, ( [X, Y, Z] in [-8, 8], near(X, Y), near(Y, Z), ( consistency(path, [X, Y, Z], 6) ; true ),
             X > 3.9, X < 4.1, bounds(Z, Lo, _), ( Lo > 1 -> Tight = yes ; Tight = no ) ), [yes, no]).
yes(( disc(X, Y), consistency(path, [X, Y], 4), copy_term(X-Y, A-B), convexity([A, B], convex) )).
yes(( disc(X, Y), consistency(relational, [X, Y], 0), X = 1, Y == 0 )).
yes(( Vs = [A, B, C, D], Vs in [-2, 2], A^2 + B^2 + C^2 + D^2 =< 1, consistency(relational, Vs, 4), convexity(Vs, convex) )).
no(( Vs = [A, B, C, D], Vs in [-4, 4], (A - B + C - D)^2 >= 9, (A - B)^2 =< 0.25, (C - D)^2 =< 0.25, consistency(path, Vs, 6) )).
yes(( [X, Y] in [-3, 3], Y >= X^2, Y =< X^2 + 1, consistency(path, [X, Y], 5), convexity([Y, X], directional(Order)), Order == [X, Y] )).
yes(( [X, Y] in [-3, 3], Y >= X^2, Y =< X^2 + 1, consistency(path, [X, Y], 5),
      statistics(backtracks, N), sample([Y, X]), statistics(backtracks, N), X == 0 )).
yes(( [X, Y] in [-3, 3], X^2 + Y^2 =< 4, X^2 + Y^2 >= 1, consistency(path, [X, Y], 4),
      forall(convex_part([X, Y]), convexity([X, Y], convex)) )).
yes(( consistency(path, [1, 2], 3), convexity([1, 2], convex), convex_part([1]) )).
raises(consistency(node, [], 3), domain_error(consistency_level, node)).
raises(( X > Y, consistency(arc, [X, Y], 3) ), instantiation_error).
raises(( disc(X, Y), consistency(path, [X, Y], 45) ), resource_error(memory)).
raises(( length(Xs, 30), Xs in [0, 1], Xs = [X | Ys], maplist(near(X), Ys), consistency(relational, Xs, 3) ), resource_error(network_size)).
raises(( disc(X, Y), convexity([X, Y], _) ), existence_error(labels, _)).
raises(( disc(X, Y), \+ \+ consistency(arc, [X, Y], 3), convex_part([X, Y]) ), existence_error(labels, _)).
