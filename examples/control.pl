% A search written in the control language, after figure 8 of Sidebottom's thesis.
%
% The logic program says what a solution is. The control program says how to look for one: it runs after the query
% has succeeded, for each goal of the derivation that has a control procedure.

on_circle(point(X, Y), circle(point(A, B), R)) :- R > 0, (X - A)^2 + (Y - B)^2 = R^2.

on_circle(_, circle(point(A, B), R)) control by_levels([A, B, R], 16).

% Each round takes every variable one level deeper, and chooses a half for it.
by_levels(Vars, Depth) control ( deep_enough(Vars, Depth) -> true ; round(Vars, Depth), by_levels(Vars, Depth) ).

deep_enough([], _) control true.
deep_enough([X | Xs], Depth) control precision(X) >= Depth, deep_enough(Xs, Depth).

round([], _) control true.
round([X | Xs], Depth) control
    ( precision(X) < Depth -> setPrecision(X, precision(X) + 1), case(X) ; true ),
    round(Xs, Depth).

?- [A, B, R] in [-100, 100], _Circle = circle(point(A, B), R),
   on_circle(point(0, 1), _Circle), on_circle(point(1, 0), _Circle), on_circle(point(-1, 0), _Circle).

% The library has that strategy, as breadth_first/2, and two more. Each encloses the crossings of a parabola and a
% line, at x = (1 ± √5)/2, in cells 1/64 wide.

crossing(_, X, Y) :- [X, Y] in [-8, 8], Y = X^2, Y = X + 1.

crossing(breadth, X, Y) control breadth_first([X, Y], 10).
crossing(depth, X, Y) control depth_first([X, Y], 10).
crossing(widest, X, Y) control widest_first([X, Y], 10).

?- member(Order, [breadth, depth, widest]), crossing(Order, X, Y).
