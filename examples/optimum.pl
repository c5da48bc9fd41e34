% Global optima: enclosed where the problem is nonlinear, and exact where it is linear.

% The least tin for a can of one litre. It is as high as it is wide.
?- [R, H] in [0.1, 100], pi*R^2*H = 1000, minimize(2*pi*R*(R + H), Tin).

% The six-hump camel has six local minima.
?- X in [-3, 3], Y in [0, 2], minimize((4 - 2.1*X^2 + X^4/3)*X^2 + X*Y + (4*Y^2 - 4)*Y^2, Min).

% plan(Chairs, Tables, Profit): a workshop has 40 planks and 31 hours, and sets up for tables only to make four or more.
plan(Chairs, Tables, Profit) :-
    [Chairs, Tables] in 0..inf,
    2*Chairs + 7*Tables =< 40,
    3*Chairs + 4*Tables =< 31,
    (Tables = 0 or Tables >= 4),
    maximize(22.5*Chairs + 41*Tables, Profit).

?- plan(Chairs, Tables, Profit).

% When any solution will do, sample finds one and proves it.
?- [X, Y] in [0, 10], X*Y >= 12, Z = sqrt(X^2 + Y^2), Z =< 8, sample([X, Y, Z]).
