% Total constraints, after figure 9 of Gelle and Faltings: what two constraints on the same variables say together.

parabolas(X, Y) :- [X, Y] in [-10, 10], X + 4 - Y^2 =< 0, X - 4 + Y^2 >= 0.

% The figure has lost its right-hand sides, so they are 10 here.
ellipses(X, Y) :-
    [X, Y] in [-20, 20],
    0.525*X^2 + 0.95*X*Y + 0.525*Y^2 =< 10,
    0.525*X^2 - 0.95*X*Y + 0.525*Y^2 =< 10.

% One at a time, the parabolas allow every Y. Together they need Y^2 >= 4 + abs(X).
?- parabolas(X, Y).
?- parabolas(X, Y), consistency(arc, [X, Y], 10).
?- parabolas(X, Y), consistency(arc, [X, Y], 6), convex_part([X, Y]).

% The ellipses cross where abs(X) or abs(Y) is sqrt(10 / 0.525), which is 4.3644.
?- ellipses(X, Y).
?- ellipses(X, Y), consistency(arc, [X, Y], 12), convexity([X, Y], Class).
?- ellipses(X, Y), consistency(arc, [X, Y], 12), plot([X, Y]).
