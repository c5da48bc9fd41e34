% library(clpBNR) and its toolkit.

(:- use_module(library(clpBNR))).
(:- use_module(library(clpBNR_toolkit))).
(:- assertz((near(X, Value) :- range(X, [Lo, Hi]), Lo =< Value + 1.0e-12, Hi >= Value - 1.0e-12, Hi - Lo < 1.0e-4))).

all(D, ( X :: integer(1, 10), {X > 3}, domain(X, D) ), [integer(4, 10)]).
all(D, ( X :: real, X :: D ), [real(-1.0e16, 1.0e16)]).
all(D, ( X :: real, X :: integer(-3r2, 3r2), domain(X, D) ), [integer(-1, 1)]).
all(D, ( {A or _}, domain(A, D) ), [boolean]).
all(M-N, ( [M, N] :: integer(0, 8), {M == 3*N, M > 3} ), [6-2]).
all(A-B, ( {A xor B}, enumerate([A, B]) ), [0-1, 1-0]).
all(B, ( X :: real(0, 1), {B == (X > 2)} ), [0]).
all(X, ( X :: integer(1, 9), {(X > 2) + (X > 4) + (X < 6) == 3} ), [5]).
all(X, ( X :: integer(1, 4), {(X > 1) -> integer(X/4)}, enumerate(X) ), [1, 4]).
all(X, ( X :: integer(1, 3), {[X <> 2, ~(X == 3)]} ), [1]).
all(D-M, ( X :: real(1, 10), delta(X, D), midpoint(X, M) ), [9-5.5]).
all(X, ( X :: real(0.1, 1), lower_bound(X) ), [0.1]).
all(R, ( X :: real(0, inf), range(X, R) ), [[0, 1.0Inf]]).
no(( X :: real, small(X) )).
no(domain(_, _)).
yes(( findall(X, ( {X*X == 2}, solve(X) ), [A, B]), near(A, -sqrt(2)), near(B, sqrt(2)) )).
all(R, ( X :: real(0, 1), solve(X), range(X, R) ), [[0, 1]]).
yes(( X :: real(0, 2), {X == cos(X)}, splitsolve(X), near(X, 0.7390851332151607) )).
yes(( X :: real(0, 5), global_minimum(X**2 - 2*X + 3, Z), near(Z, 2) )).
yes(( X :: real(0, 5), global_maximize(X*(4 - X), Z, 12), near(Z, 4), near(X, 2) )).
all(P, ( [X, Y] :: integer, lin_maximize(3*X + 2*Y, {2*X + 2*Y =< 9, 3*X + Y =< 11}, P) ), [11]).
all(D, ( partial_derivative(X**2 - 2*X + 1, X, D), X = x ), [2*x - 2]).
writes(( X :: boolean, print_interval(f(X)) ), 'f(V0::boolean)').
all(X, ( X :: integer(1, 9), {X <= Best}, member(X, [5, 7, 3, 4, 1]), Next is X - 1, nb_setbounds(Best, [0, Next]) ), [5, 3, 1]).
raises(_ :: complex, domain_error(interval_domain, complex)).
