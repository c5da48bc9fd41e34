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

% solve/2 needs neither bounds nor a precision, and proves that each answer holds just one root.
?- (X - 1) * (X - 2) = 0, solve([X], [status(Status)]).
