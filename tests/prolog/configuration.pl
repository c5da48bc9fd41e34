% Integers, symbols, tables, taxonomies and optional parts, in the echidna dialect.

% Labelling
all(X, ( X in {3, 0.1, 1r3}, label([X]) ), [0.1, 1r3, 3]).
all(X, ( X in 1..2 \/ 500..501, label([X], [descending]) ), [501, 500, 2, 1]).
all(Y, ( X in 10^20..(10^20 + 2), label([X], [bisect]), Y is X - 10^20 ), [0, 1, 2]).
all(Y, ( X in (2^53 - 1)..(2^53 + 2), X =\= 2^53, label([X]), Y is X - 2^53 ), [-1, 1, 2]).
all(Z, ( [X, Y] in (2^53)..(2^53 + 1), X =\= Y, label([X, Y]), Z is X - Y ), [-1, 1]).
all(Z, ( [X, Y] in (2^60)..(2^60 + 1), all_different([X, Y]), label([X, Y]), Z is X - Y ), [-1, 1]).
all(C, ( [A, B] in 1..2, {C = A/2 + B}, label([C, A, B], [input_order]) ), [1.5, 2.5, 2, 3]).
all(X-Y, ( X in 1..3, Y in 1..2, label([X, Y]) ), [1-1, 2-1, 3-1, 1-2, 2-2, 3-2]).
all(X, ( N in 1..2, {N*X + Y = 3, X - Y = 0}, label([N]) ), [1.5, 1]).
yes(( length(Xs, 20000), Xs in 1..3, label(Xs) )).
yes(( length(Xs, 14), Xs in 1..14, foldl([X, Seen, [X|Seen]]>>maplist(dif(X), Seen), Xs, [], _), label(Xs), last(Xs, 14) )).
all(N, ( [V, X, Y] in 0..2, {X + 0*V =\= Y}, aggregate_all(count, label([V, X, Y], [input_order]), N) ), [18]).
no(( [X, Y] in -inf..inf, {2*X = 4*Y + 1} )).
raises(( X in 0..inf, label([X]) ), instantiation_error).
raises(( X in [0, 1], label([X]) ), instantiation_error).
raises(label([_]), instantiation_error).
raises(label([f(x)]), type_error(_, f(x))).
raises(label([1], [quickly]), domain_error(label_option, quickly)).

% Jumps, and nogoods: each bit is to blame, but only through the sum.
no(( length(Bs, 60), Bs in 0..1, Ring = [X, Y, Z], Ring in 0..1, {X =\= Y, Y =\= Z, X =\= Z}, append(Bs, Ring, Vs), label(Vs, [input_order]) )).
no(( length(Bs, 40), Bs in 0..1, foldl([B, S, T]>>( T in 0..40, {T = S + B} ), Bs, 0, Sum),
     Ring = [X, Y, Z], Ring in 0..1, {X =\= Y or Sum*(X - Y) > 1, Y =\= Z, X =\= Z},
     append(Bs, Ring, Vs), label(Vs, [input_order]) )).

% All different
no(( length(Xs, 200), Xs in 1..199, all_different(Xs) )).
all(Z, ( [X, Y] in {0.5, 1000}, Z in {0.5, 1000, 7}, all_different([X, Y, Z]) ), [7]).
all(X-Y, ( X in {1, 2, 3}, X in 1..3, [Y, Z] in 1..3, all_different([X, Y, Z]), label([X, Y, Z], [input_order]) ),
    [1-2, 1-3, 2-1, 2-3, 3-1, 3-2]).
all(Y, ( all_different([X, Y]), [X, Y] in {a, b}, X = a ), [b]).
all(X, ( X in {a, 1}, all_different([1, X]) ), [a]).
no(all_different([X, _, X])).
no(( all_different([X, Y, _]), Z in 1..3, X = Z, Z = Y )).
no(all_different([1, 1.0])).
raises(( X in 1..2, all_different([X, a]) ), type_error(symbol, _)).

% Tables
all(Y, allowed([0.1, Y], [[0.1, 1r3], [0.2, 1]]), [1r3]).
all(Y, allowed([2.5, Y], [[1..3, a], [[2, 3), b]]), [b]).
all(X, ( allowed([X, Y], [[1..2, a], [0.5, b]]), Y = a, label([X]) ), [1, 2]).
all(X, ( allowed([X, X], [[1, 2], [2, 3], [4, 4]]), label([X]) ), [4]).
all(X, ( allowed([X, a], [[pi, a], [b, b]]) ), [pi]).
all(Y, ( findall([I, J], ( between(1, 3000, I), J is I*I mod 1009 ), Rows), allowed([X, Y], Rows), X = 2999 ), [784]).
all(N, ( findall([I, J], ( between(1, 3000, I), J is I mod 7 ), Rows), allowed([X, Y], Rows), aggregate_all(count, label([Y, X]), N) ), [3000]).
all(M, ( allowed([K, P], [[a, [3, 4]], [b, [2, 9]]]), minimize(P, M), K == b ), [2]).
no(allowed([_], [])).
raises(allowed([_, _], [[a, b], [c]]), domain_error(table_row, [c])).
raises(allowed([_], [a]), type_error(list, a)).
raises(allowed([_], [[a], [[0, 1]]]), domain_error(table_entry, _)).
raises(allowed([_], [[f(x)]]), domain_error(domain, f(x))).
raises(( X in [0, 1], allowed([X], [[a]]) ), type_error(symbol, _)).
raises(( X in {a, b}, X + 1 > 2 ), type_error(number, _)).

% Taxonomies
(:- taxonomy(animal, [bird, mammal]), taxonomy(bird, [owl, hen]), taxonomy(mammal, [bat, cow]), taxonomy(flyer, [owl, bat])).
all(X, ( X in {animal}, label([X]) ), [owl, hen, bat, cow]).
all(X, ( X in {flyer}, X notin {bird} ), [bat]).
all(X, ( X in {animal}, (X in {bird} implies X = hen), X in {flyer} ), [bat]).
yes(cow in {animal}).
no(cow in {bird}).
raises(taxonomy(owl, [animal]), domain_error(acyclic_taxonomy, owl)).
raises(taxonomy(self, [self]), domain_error(acyclic_taxonomy, self)).
raises(taxonomy(nothing, []), domain_error(non_empty_list, [])).

% Optional parts
all(A-Y, ( optional(A, [Y]), Y in 3..3, label([Y]) ), [0-inactive, 1-3]).
all(A, ( optional(A, [Y]), Y > 2, Y < 1 ), [0]).
all(A, ( optional(A, [Y]), X in 1..2, X = Y ), [1]).
all(B, ( optional(A, [Y]), optional(B, [Z]), Y = Z, A = 0 ), [0]).
all(A-B, ( optional(A, [Y]), optional(B, [Z]), Y in [0, 1], Z in [2, 3], Y = Z ), [0-0]).
all(X-Y, ( optional(A, [Y]), {X + Y = 3, X - Y = 1}, A = 1 ), [2-1]).
all(A-X, ( optional(A, [Y]), X in {0.1, 1r3}, Y =:= X, Y > 0.2, label([A, X], [input_order]) ), [0-0.1, 0-1r3, 1-1r3]).
all(D, ( (A = 1 or B = 1), optional(A, [Y]), optional(B, [Z]), Y in [0, 1], Z in [5, 6], X =:= Y, X =:= Z, domain(X, D) ), [[0, 1] \/ [5, 6]]).
all(D, ( optional(P, [A, B, X]), optional(A, [Y]), optional(B, [Z]), Y in 0..1, Z in 5..6, X in 0..9, X =:= Y, X =:= Z, A + B >= 1,
         var(P), domain(X, D) ), [0..1 \/ 5..6]).
all(A-X, ( optional(A, [Y]), X in [0, 10], Y in [3, 4], {X >= Y}, minimize(X - 5*A, _), X < 3.1, X = 3 ), [1-3]).
all(N, ( optional(A, [Y]), Y in [0, 9], {Y*Y = 2}, aggregate_all(count, solve([A, Y]), N) ), [2]).
yes(( inactive > 3, inactive in 1..2, {_ = inactive + 1}, all_different([1, 1, inactive]), allowed([inactive], []) )).
all(Y, optional(0, [Y]), [inactive]).
all(As, ( As = [A], length(Xs, 1), optional(A, Xs), requires(1 > 2, A), configuration(As) ), [[0]]).
all(As, ( As = [A, B], requires(A = 1, B), requires(B = 1, A), configuration(As) ), [[0, 0]]).
all(D, ( X in [0, 9], requires(X < 1, A), requires(X > 8, A), configuration([A]), domain(X, D) ), [[1, 8], [0, 1) \/ (8, 9]]).
no(( optional(A, [X]), optional(B, [Y]), requires(X > 0, B), requires(Y > 0, A), X = 1, Y = 1, garbage_collect, configuration([A, B]) )).
all(X, ( X in 1..3, requires(X = 1, A), A = 1, requires(X = 2, A), garbage_collect, configuration([A]), label([X]) ), [1, 2]).
all(Y, ( X in 1..2, requires(X = 1, A), requires(Z = 1, A), Z = 1, findall(X, true, [Y]), configuration([A]), label([Y]) ), [1, 2]).
all(Sum, ( length(As, 40), maplist([A]>>optional(A, [_]), As), label(As, [minimal(As)]), sum_list(As, Sum) ), [0]).
raises(( X > 0, optional(_, [X]) ), permission_error(make_optional, constrained_variable, _)).
raises(optional(A, [A]), permission_error(make_optional, activity, _)).
raises(optional(2, [_]), domain_error(activity, 2)).
raises(requires(sunny, _), type_error(constraint, sunny)).
raises(_ in {active, inactive}, domain_error(symbol, inactive)).
raises(minimize(inactive, _), type_error(evaluable, inactive/0)).

% An irrational entry of a table is exact.
no(( allowed([X], [[[0, sqrt(2))], [5]]), X*X = 2, solve([X], [status(S)]), S \== unknown )).
yes(( allowed([X], [[[0, pi]]]), maximize(X, M), M < 31415926535897933r10000000000000000 )).
no(( allowed([X, K], [[pi, a], [[4, 5], b]]), K = a, X = 3.141592653589793 )).
all(K, ( allowed([X, K], [[[0, pi], a], [(pi, 5], b], [_, c]]), X = 3, label([K]) ), [a, c]).
all(X, ( allowed([X], [[1..pi], [7]]), label([X]) ), [1, 2, 3, 7]).
all(A, ( optional(A, [Y]), allowed([X, Y], [[[0, pi], _]]), X = 4 ), [0]).

% A range of integers does not hide the fractions within it.
all([X, Y, Z], ( X in 0..1, Y in {0.5, 1}, Z in {0, 0.5}, all_different([X, Y, Z]), label([X, Y, Z]) ), [[0, 1, 0.5], [1, 0.5, 0]]).
