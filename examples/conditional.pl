% The small conditional problem of Gelle and Faltings (2003), section 2.1. X3 and X4 exist only when they are required.

small([X1, X2, X3, X4], [A3, A4]) :-
    optional(A3, [X3]), optional(A4, [X4]),
    X1 in {a, b}, X2 in {c, d}, X3 in {e, f}, X4 in {g, h},
    allowed([X1, X2], [[a, d], [b, c]]),
    allowed([X2, X3, X4], [[c, e, h], [c, f, g], [d, f, h]]),
    requires(X1 = b, A3), requires(X3 = e, A4), requires(X2 = c, A4), requires(X4 = g, A3).

% Six assignments meet the constraints.
?- small(Xs, _As), label(Xs, [input_order]).

% Three are left when each part needs a reason to exist. These are the paper's.
?- small(Xs, _As), configuration(_As), label(Xs).

% The same three are the ones from which no part can be dropped.
?- small(Xs, _As), label(Xs, [minimal(_As)]).
