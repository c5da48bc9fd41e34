% The roots of a quadratic at rising precision, after section 4.1 of Sidebottom's thesis.
%
% A precision of P cuts the declared range into 2^P cells, and each answer of split/1 lies in one of them.

root(X, Precision) :-
    X in [-1000, 1000),
    precision([X], Precision),
    (X - 1) * (X - 2) = 0,
    split([X]).

% A cell is 7.8125 wide, so one holds both roots.
?- root(X, 8).

?- root(X, 16).

?- root(X, 32).

% With no precision there is no grid, and these roots are found exactly.
?- (X - 1) * (X - 2) = 0.
