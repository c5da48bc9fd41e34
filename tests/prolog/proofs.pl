% What a proof covers: retired constraints, waiting goals, close comparisons and parts that may not exist.

% Propagation lets `impossible` pass, though it has no solution.
(:- assertz(( impossible(A) :- [A, B, C] in [-2, 2], A*B < -1, B*C < -1, C*A < -1 ))).
(:- assertz(( possible(A) :- [A, B] in [-2, 2], A*B < -1 ))).
(:- assertz(( tied(X, A) :- X in [0, 1], X + A < 10 ))).
(:- assertz(( beside(Part, X) :- call(Part, A), tied(X, A) ))).
(:- assertz(( chain(N, A, X) :- ( N == 0 -> X = A ; tied(B, A), succ(M, N), chain(M, B, X) ) ))).
(:- assertz(( proven(X) :- solve([X], [status(S), tolerance(1)]), S \== unknown, ! ))).
(:- assertz(( area(X, Inner) :- pave([X], 2, P), paving_volume(P, Inner, _) ))).

% A constraint that holds anyway still connects, for every search.
no(( beside(impossible, X), proven(X) )).
no(( beside(impossible, X), sample([X]) )).
no(( beside(impossible, X), minimize(X, _) )).
all(I, ( beside(impossible, X), area(X, I) ), [0]).
yes(( beside(possible, X), proven(X) )).
yes(( beside(possible, X), sample([X]) )).
yes(( beside(possible, X), area(X, I), I > 0.99 )).
yes(( possible(A), tied(X, A), minimize(X, M, [status(S)]), M =:= 0, S \== unknown, maximize(A, N), N > 1.9 )).
yes(( impossible(_), X in [0, 1], proven(X) )).

% Collections and copies keep that.
no(( beside(impossible, X), garbage_collect, garbage_collect, proven(X) )).
no(( impossible(A), chain(50, A, X), garbage_collect, proven(X) )).
yes(( possible(A), chain(50, A, X), garbage_collect, proven(X) )).
no(( impossible(A), chain(5, A, X), member(N, [3, 0]), chain(N, X, Y), garbage_collect, proven(Y) )).
all(N, ( impossible(A), X in [0, 1], member(N, [1, 2]), ( N == 1 -> chain(3, A, Y), tied(X, Y) ; true ), garbage_collect, proven(X) ), [2]).
no(( beside(impossible, X), copy_term(X, Y), garbage_collect, proven(Y) )).
no(( findall(X, beside(impossible, X), [Y]), proven(Y) )).
no(( catch(( beside(impossible, X), throw(ball(X)) ), ball(Y), true), proven(Y) )).
yes(( findall(X, beside(possible, X), [Y]), proven(Y) )).
all(S, ( findall(X, ( X in [0, 9], {X*X*X + X = 7} ), [Y]), solve([Y], [status(S)]) ), [unique]).

% A withdrawn constraint connects nothing, and the others stay.
no(( impossible(A), X in [0, 1], named(n, X + A < 10), garbage_collect, proven(X) )).
yes(( impossible(A), X in [0, 1], named(n, X + A < 10), garbage_collect, withdraw(n), proven(X) )).
no(( beside(impossible, X), named(n, X > 0.5), withdraw(n), garbage_collect, proven(X) )).
no(( impossible(A), X in [0, 1], named(n, X = 1), X + A < 10, withdraw(n), proven(X) )).

% A waiting goal is seen from all its variables.
no(( X in [0, 4], [A, B] in 2..3, {X = gcd(A, B)}, garbage_collect, proven(X) )).
no(( {X = gcd(_, _)}, X in [0, 4], {Y = X + 1}, proven(Y) )).
no(( {X = gcd(_, _)}, Y in [0, 4], X = Y, proven(Y) )).
no(( dif(f(_, X), f(1, 0.5)), X in [0, 1], proven(X) )).
no(( when(ground(_ + X), fail), X in [0, 1], proven(X) )).
no(( X in [0, 1], freeze(_, X > 5), proven(X) )).
no(( A in [0, 1], dif(A, 1), tied(X, A), garbage_collect, proven(X) )).
no(( findall(X, ( A in [0, 1], dif(A, 1), {X = 2*A} ), [Y]), proven(Y) )).
no(( findall(X, ( A in [0, 1], dif(A, 1), {X = 2*A} ), [Y]), Y = 2 )).
yes(( X in [0, 4], X > gcd(A, B), A = 4, B = 6, proven(X) )).
yes(( [X, Y] in [0, 1], freeze(A, X + Y < 5), A = 1, dif(Y, 1), findall(G, frozen(X, G), [true]) )).
yes(( dif(f(A, X), f(1, 0.5)), X in [0, 1], A = 2, proven(X) )).
all(I, ( X in [0, 4], [A, B] in 1..4, {X = gcd(A, B)}, area(X, I) ), [0]).
raises(( X in [0, 4], [A, B] in 2..3, {X = gcd(A, B)}, minimize(X, _) ), instantiation_error).
raises(( X in [0, 4], [A, B] in 2..3, {X = gcd(A, B)}, sample([X]) ), evaluation_error(undecided)).
raises(( X in [0, 1], freeze(_, X > 5), sample([X]) ), evaluation_error(undecided)).
yes(( X in [0, 1], dif(f(X, A), f(1, 2)), sample([X]), var(A) )).
raises(( optional(A, [P]), P in [10, 20], freeze(A, P > 15), minimize(P, _) ), instantiation_error).

% A comparison that was too close to call goes with a copy.
no(( findall(X, ( X in [0, 1], sin(pi) > 0 ), [Y]), garbage_collect, proven(Y) )).
no(( catch(( X in [0, 1], sin(pi) > 0, throw(ball(X)) ), ball(Y), true), proven(Y) )).
all(I, ( findall(X, ( X in [0, 1], sin(pi) > 0 ), [Y]), area(Y, I) ), [0]).
yes(( \+ \+ findall(X, ( X in [0, 1], sin(pi) > 0 ), _), Y in [0, 1], proven(Y) )).

% An objective needs its variables to exist.
all(A-M, ( optional(A, [P]), P in [10, 20], minimize(P + 5*A, M) ), [1-15]).
all(A-B-M, ( optional(A, [B]), optional(B, [P]), P in [10, 20], maximize(P - A - B, M) ), [1-1-18]).
no(( optional(A, [P]), P in [10, 20], named(no, A = 0), minimize(P, _) )).
all(A-M, ( optional(A, [P]), P in [10, 20], named(no, A = 0), withdraw(no), minimize(P + A, M) ), [1-11]).

% `Y = inactive` in a constraint.
all(A, ( optional(A, [Y]), Y in 1..5, {Y = inactive} ), [0]).
all(A, ( optional(A, [Y]), Y in 1..5, Y =\= inactive ), [1]).
all(A-X, ( optional(A, [Y]), Y in 1..2, X in 1..2, ( Y = inactive or X = 2 ), label([A, X], [input_order]) ), [0-1, 0-2, 1-2]).
all(A-X, ( optional(A, [Y]), X in 1..2, ( Y = inactive implies X = 2 ), label([A, X], [input_order]) ), [0-2, 1-1, 1-2]).
all(X, ( optional(A, [Y]), A = 0, X in 1..2, ( Y = inactive implies X = 2 ) ), [2]).
all(X, ( optional(_, [Y]), Y = 3, X in 1..2, ( Y = inactive or X = 2 ) ), [2]).
all(A-B, ( optional(A, [B]), optional(B, [Y]), {Y = inactive}, label([A, B]) ), [0-inactive, 1-0]).
all(A-B, ( optional(A, [Y]), optional(B, [_]), requires(Y = inactive, B), configuration([A, B]) ), [0-1, 1-0]).
all(A-Y, ( optional(A, [Y]), Y in {s, l}, named(no, Y = inactive), label([Y]) ), [0-inactive]).
all(D-Y, ( optional(_, [Y]), Y in 1..1, named(no, Y = inactive), domain(Y, D), withdraw(no), Y = 1 ), [{inactive}-1]).
all(Names, conflict(( optional(A, [Y]), named(no, Y = inactive), named(yes, A = 1) ), Names), [[no, yes]]).
no(( X in 1..2, {X = inactive} )).
raises(( optional(A, [Y]), Y in [0, 1], named(no, A = 0), pave([Y], 2, _) ), type_error(number, inactive)).

% A variable that has become inactive makes a comparison not apply, on either side.
(:- assertz(( same(X, Y) :- {X = Y}, {Y = X} ))).
(:- assertz(( other(X, Y) :- X =\= Y, Y =\= X, X ≠ Y ))).
yes(( optional(A, [Y]), A = 0, garbage_collect, {3 = Y}, same(3, Y), same(_, Y), other(Y, Y) )).
yes(( optional(0, [Y]), {3 = Y}, same(3, Y), other(Y, Y) )).
yes(( optional(A, [X]), optional(B, [Y]), B = 0, same(X, Y), other(X, Y), var(A) )).

% Collecting solutions neither loses one nor raises a status.
(:- assertz(( either(X, T) :- X in [0, 1], ( T = b, beside(impossible, X) ; T = a ) ))).
all(L-M, ( bagof(T, either(X, T), L), minimize(X, M) ), [[a]-0]).
all(L, ( X in [0, 1], setof(T, either(X, T), L), proven(X) ), [[a]]).
all(L, ( group_by(X, T, either(X, T), L), proven(X) ), [[a]]).
all(N, ( aggregate(count, T^either(X, T), N), proven(X) ), [1]).
all(T, ( distinct(X, either(X, T)), minimize(X, _) ), [a]).
yes(( [A, B, X] in [0, 1], distinct(X, ( X >= A ; X >= B )), A = 1, B = 0, X = 0.5 )).
all(L, ( [A, B, X] in [0, 1], bagof(T, ( X >= A, T = a ; X >= B, T = b ), L), A = 1, B = 0, X = 0.5 ), [[b]]).
no(( X in [0, 1], bagof(a, beside(impossible, X), _), proven(X) )).
no(( X in [0, 1], bagof(a, ( X >= 0, sin(pi) > 0 ), _), proven(X) )).
no(( A in [0, 1], tied(X, A), bagof(a, A^( dif(A, 1), X = X ), _), proven(X) )).
all(L, ( A in [0, 1], tied(X, A), bagof(Z, member(Z-X, [1-X, 2-X]), L), proven(X) ), [[1, 2]]).

% A dif/2 is seen as soon as it compares numbers.
no(( dif(K, f(1, X, 2)), K = f(_, 0.5, _), X in [0, 1], proven(X) )).
no(( dif(f(_, K, _), f(1, g(0.5), 2)), K = g(X), X in [0, 1], proven(X) )).
