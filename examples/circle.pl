% The circle through three points, after sections 2.1 and 4.2 of Sidebottom's thesis.

on_circle(point(X, Y), circle(point(A, B), R)) :- R > 0, (X - A)^2 + (Y - B)^2 = R^2.

through(Points, Circle) :- maplist(passes(Circle), Points).

passes(Circle, Point) :- on_circle(Point, Circle).

% The centre is the origin and the radius is 1. A cell at precision 16 is about 0.003 wide, and the origin is a
% corner of four: the last holds the solution, and the others are too close to it to rule out.
?- [A, B, R] in [-100, 100], precision([A, B, R], 16),
   through([point(0, 1), point(1, 0), point(-1, 0)], circle(point(A, B), R)),
   split([A, B, R]).

% The same relation, read another way: where does the line x = 3 meet a circle of radius 5?
?- on_circle(point(3, Y), circle(point(0, 0), 5)).
