% Roots, optima and samples.

(:- use_module(library(reals))).
(:- assertz(( near(X, Value) :- bounds(X, Lo, Hi), Lo =< Value + 1.0e-12, Value - 1.0e-12 =< Hi, Hi - Lo < 1.0e-2 ))).

% Roots
all(X-S, ( {X^3 - 4*X = 0}, solve([X], [status(S)]) ), [-2-unique, 0-unique, 2-unique]).
all(S, ( {X*X = 7}, solve(X, [status(S)]) ), [unique, unique]).
all(S, ( {X*X = 7, X < 0}, solve(X, [status = S, tolerance(1/1000)]) ), [unique]).
all(S, ( {X*X = 2, Y = X + 1}, solve([Y], [status(S)]), width(X, W), W < 1.0e-9 ), [unique, unique]).
all(S, ( {sin(pi) > 0, X*X = 2}, solve(X, [status(S)]) ), [unknown, unknown]).
all(S, ( X in [0, 0.1], {X*X + X = 0.11}, solve(X, [status(S)]) ), [unique]).
all(S, solve([1, a], [status(S)]), [unique]).
all(X, ( {X^3 - X = 0}, dif(X, 0), solve(X) ), [-1, 1]).
all(N-X, ( N in 1..3, {X*X = N*N, X > 0}, solve([N, X]) ), [1-1, 2-2, 3-3]).
all(K-X, ( K in {a, b}, {K = a and X^3 = 8 or K = b and X^3 + X = 2}, solve([K, X]) ), [a-2, b-1]).
no(( {X*X + Y*Y < 1, X*Y > 0.6}, solve([X, Y]) )).
no(( {X*X = 7}, solve(X, [status(inner)]) )).

% Large sparse systems: a band, an arrow, and blocks in a chain
(:- assertz(( band([A, B, C|T]) :- {A - 2*B + C + exp(B)/6561 = 0}, ( T == [] -> true ; band([B, C|T]) ) ))).
(:- assertz(( spoke(Mean, X, Sum, Sum + X) :- {X^3 + X + sin(Mean) = 2} ))).
(:- assertz(( step(X-V, X0-V0, X-V) :- [X, V] in [-9, 9], {X + X^3 - V = X0, V + V^3 + X = V0 + 1} ))).
all(S, ( length(Us, 80), Us in [0, 1], append([0|Us], [0], Vs), band(Vs), solve(Us, [status(S)]) ), [unique]).
all(S, ( length(Xs, 80), [M|Xs] in [0, 2], foldl(spoke(M), Xs, 0, Sum), {Sum = 80*M^3}, solve([M|Xs], [status(S)]) ), [unique]).
all(S, ( length(Steps, 40), foldl(step, Steps, 1-0, X-_), solve([X], [status(S)]) ), [unique]).

raises(solve(_, [tolerance(0)]), domain_error(solve_option, tolerance(0))).
raises(solve(_, [relax(1)]), domain_error(solve_option, relax(1))).
raises(solve(_, [tolerance(_)]), instantiation_error).
raises(solve([f(_)]), type_error(number, f(_))).

% Exact optima
all(M-X-Y, ( {X >= 0, Y >= 0, 3*X + Y =< 1, X + 3*Y =< 1.1}, maximize(X + Y, M) ), [0.525-0.2375-0.2875]).
all(M-X, ( {3*X >= 1}, minimize(X, M) ), [1r3-1r3]).
all(M, ( {X > 1}, minimize(X, M), var(X), near(X, 1.0000001) ), [1]).
all(M-A-B, ( [A, B] in 0..100, {3*A + 5*B >= 37}, minimize(2*A + 3.5*B, M) ), [25-9-2]).
all(M-X, ( {X =< 2 or X >= 7}, X in [3, 10], minimize(X/2, M) ), [3.5-7]).
all(M-N, ( N in -9..9, minimize(2*N*N - 9*N + N^3//50, M) ), [-10-2]).
all(M, ( length(Q, 8), Q in 1..8, all_different(Q), Q = [A, B, C|_], maximize(A*B - C, M) ), [55]).
all(M, minimize(3 + 4, M), [7]).
yes(( X in [1, 2], minimize(X, 1) )).
no(( X in [1, 2], minimize(X, 2) )).

% Enclosed optima
yes(( {X*X + Y*Y = 2}, maximize(X + Y, M, [status(exists)]), near(M, 2), near(X, 1) )).
yes(( {X*X + Y*Y = 2}, maximize(X + Y, M, [relax(2.5)]), near(M, 3) )).
yes(( [P, Q] in [0, 1], {P + Q = 1}, maximize(-(P*log(P) + Q*log(Q)), H), Log is log(2), near(H, Log) )).
yes(( C in 1..3, {L >= 0.1, (C*L = 0.3 or L = 7 and C > 2)}, maximize(L - C, M), near(M, 4), C == 3 )).
yes(( K in {a, b}, X in [-5, 5], {K = a and X >= 3 or K = b and X =< -1}, minimize(X*X, M), near(M, 1), K == b )).
raises(minimize(_, _), evaluation_error(unbounded)).
raises(( {X > 0}, maximize(log(X), _) ), evaluation_error(unbounded)).
raises(minimize(foo, _), type_error(evaluable, foo/0)).
raises(minimize(gcd(_, 2), _), instantiation_error).
raises(minimize(1, a), type_error(number, a)).
raises(minimize(1, _, [relax(-1)]), domain_error(optimize_option, relax(-1))).

% Samples
all(X-Y, ( [X, Y] in [0, 4], {X + Y =< 3}, sample([X, Y]) ), [1.5-0.75]).
all(K, ( K in 1..3, X in [0, 1], {X*X*K >= 1.5}, sample([K, X]), X*X*K >= 1.5 ), [2, 3]).
yes(( X in [1, 2], {Y = exp(X)}, sample([X, Y]), X == 1.5, Value is exp(1.5), near(Y, Value) )).
yes(( {X*X + Y*Y < 1, X*Y > 0.4999}, sample([X, Y]), X*X + Y*Y < 1, X*Y > 0.4999 )).
yes(( [X, Y] in [-1, 1], {X*Y > 0.1}, statistics(backtracks, A), sample([X, Y]), statistics(backtracks, B), A == B )).
yes(( X in [-1, 1], {sin(X*X) - X*X*X*X > 0.01}, statistics(backtracks, A), sample(X), statistics(backtracks, B), B > A )).
no(( {X*X + Y*Y < 1, X*Y > 0.6}, sample([X, Y]) )).
no(( {X*X + Y*Y < 1, X*Y > 0.5}, sample([X, Y]) )).
yes(( {X*X + Y*Y =< 1, X*Y >= 0.5, X > 0}, sample([X, Y]), Root is sqrt(0.5), near(X, Root) )).
raises(( X in [0, 3], {sin(X) = 1}, sample(X) ), evaluation_error(undecided)).

% Waiting goals, which no search can see
all(X, ( X in [0, 1], dif(X, 0.5), sample([X]) ), [0.37]).
all(X, ( X in [0, 1], freeze(X, X > 0.8), sample([X]) ), [0.89]).
raises(( X in [0, 1], freeze(X, X > 0.99), sample([X]) ), evaluation_error(undecided)).
raises(( {X*X = 2}, freeze(X, fail), sample([X]) ), evaluation_error(undecided)).
no(( {X*X + Y*Y < 1, X*Y > 0.6}, dif(X, Y), sample([X, Y]) )).
all(S, ( X in [0, 4], {X*X = 2, _ = gcd(1, W), W > X, W < X + 0.1}, once(solve([X], [status(S)])) ), [unknown]).
raises(( N in 1..5, dif(N, 1), minimize(N, _) ), instantiation_error).
raises(( N in 1..9, {gcd(N, 6) >= 3}, minimize(N, _) ), instantiation_error).
all(M, ( N in 1..5, when(( ground(N) ; ground(A) ), true), A = 1, minimize(N, M) ), [1]).

% Limits on time. The objective is zero everywhere, which intervals never see.
yes(( [X, Y] in [-30, 30], minimize(sin(X*Y)*cos(X*Y) - sin(2*X*Y)/2, M, [time_limit(0.5), gap(G), status(exists)]),
    bounds(M, Lo, Hi), Lo < 0, Hi >= 0, G >= -Lo )).
yes(catch(( [X, Y] in [-30, 30], {sin(X*Y)*cos(X*Y) > sin(2*X*Y)/2}, minimize(X, _, [time_limit(0.1)]), fail ),
    time_limit_exceeded, true)).
all(M-G, ( X in [1, 2], minimize(3*X, M, [gap(G), time_limit(100)]) ), [3-0]).
raises(minimize(_, _, [time_limit(0)]), domain_error(optimize_option, _)).

% The goals of a copy keep each stated end exactly, however long it is.
no(( member(E, [10^40 + 1r2, 2^100, 1r3^90]), {X < E}, copy_term(X, Y, Goals), maplist(call, Goals), {Y >= E} )).

% Clause learning takes long steps over wide domains.
all(Max, ( length(Xs, 5), Xs in 0..100000000, all_different(Xs), Xs = [A, B|_], {A < B}, maximize(A, Max) ), [99999999]).
