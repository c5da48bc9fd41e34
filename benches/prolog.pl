% Plain Prolog for benches/prolog.rs. Each work/1 clause checks its own result.

work(reverse) :- numlist(1, 400, List), reversed(List, [400|_]).
work(takeuchi) :- takeuchi(18, 12, 6, 7).
work(queens) :- numlist(1, 8, Columns), findall(x, queens(Columns, []), All), length(All, 92).
work(sort) :- scrambled(5000, List), quicksort(List, Sorted, []), msort(List, Sorted).
work(rewrite) :- tower(60, Term), derivative(Term, Slope), size(Slope, 0, 7681).
work(closures) :- numlist(1, 5000, List), maplist(twice, List, Doubles), foldl(add, Doubles, 0, 25005000).
work(database) :- retractall(memo(_, _, _)), routes(25, 25, 126410606437752).
work(tabling) :- abolish_all_tables, findall(x, reaches(_, _), All), length(All, 10000).
work(garbage) :- churn(200000, start, last(1, _)).

reversed([], []).
reversed([X|Xs], Ys) :- reversed(Xs, Zs), joined(Zs, [X], Ys).

joined([], Ys, Ys).
joined([X|Xs], Ys, [X|Zs]) :- joined(Xs, Ys, Zs).

takeuchi(X, Y, Z, Value) :-
    (   X =< Y -> Value = Z
    ;   X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
        takeuchi(X1, Y, Z, A), takeuchi(Y1, Z, X, B), takeuchi(Z1, X, Y, C), takeuchi(A, B, C, Value)
    ).

queens([], _).
queens(Free, Placed) :- picked(Free, Column, Rest), safe(Placed, Column, 1), queens(Rest, [Column|Placed]).

picked([X|Xs], X, Xs).
picked([X|Xs], Y, [X|Ys]) :- picked(Xs, Y, Ys).

safe([], _, _).
safe([Other|Others], Column, Distance) :- abs(Other - Column) =\= Distance, Next is Distance + 1, safe(Others, Column, Next).

scrambled(0, []) :- !.
scrambled(N, [X|Xs]) :- X is N * N * 7919 mod 10007, M is N - 1, scrambled(M, Xs).

quicksort([], Rest, Rest).
quicksort([Pivot|Xs], Sorted, Rest) :- parted(Xs, Pivot, Low, High), quicksort(Low, Sorted, [Pivot|Upper]), quicksort(High, Upper, Rest).

parted([], _, [], []).
parted([X|Xs], Pivot, [X|Low], High) :- X =< Pivot, !, parted(Xs, Pivot, Low, High).
parted([X|Xs], Pivot, Low, [X|High]) :- parted(Xs, Pivot, Low, High).

tower(0, x) :- !.
tower(N, times(x, plus(Term, one))) :- M is N - 1, tower(M, Term).

derivative(x, one).
derivative(one, zero).
derivative(plus(A, B), plus(DA, DB)) :- derivative(A, DA), derivative(B, DB).
derivative(times(A, B), plus(times(DA, B), times(A, DB))) :- derivative(A, DA), derivative(B, DB).

size(Term, Before, After) :- atom(Term), !, After is Before + 1.
size(Term, Before, After) :- arg(1, Term, A), arg(2, Term, B), Own is Before + 1, size(A, Own, Middle), size(B, Middle, After).

twice(X, Y) :- Y is 2 * X.
add(X, Before, After) :- After is Before + X.

:- dynamic memo/3.
routes(I, J, Count) :- memo(I, J, Known), !, Count = Known.
routes(I, J, Count) :-
    (   I * J =:= 0 -> Found = 1
    ;   Left is I - 1, Down is J - 1, routes(Left, J, A), routes(I, Down, B), Found is A + B
    ),
    assertz(memo(I, J, Found)), Count = Found.

:- table reaches/2.
reaches(X, Y) :- between(1, 100, X), Y is X mod 100 + 1.
reaches(X, Z) :- reaches(X, Y), Z is Y mod 100 + 1.

churn(0, State, State) :- !.
churn(N, _, Last) :- M is N - 1, churn(M, last(N, [M, f(N)]), Last).
